/*
 * Each script hands Lull the line as far as the cursor, in a variable, and gets a candidate on each line with its
 * description after a tab. Exit 3 asks for file names. No candidate is ever evaluated.
 */

export const WANTS_FILES = 3;

export const SCRIPTS = {
  bash: `_lull() {
  local line out
  COMPREPLY=()
  out=$(LULL_LINE=\${COMP_LINE:0:COMP_POINT} LULL_WORD=$2 command lull completion bash --answer 2>/dev/null)
  [ $? = ${WANTS_FILES} ] && compopt -o default 2>/dev/null
  while IFS= read -r line; do [ -n "$line" ] && COMPREPLY+=("$line"); done <<<"$out"
  return 0
}
complete -F _lull lull
`,
  zsh: `#compdef lull
_lull() {
  local out
  local -a lines values shown
  out=$(LULL_LINE="\${words[1,CURRENT-1]} $QIPREFIX$PREFIX" command lull completion zsh --answer 2>/dev/null)
  (( $? == ${WANTS_FILES} )) && { _files; return }
  lines=(\${(f)out})
  values=("\${(@)lines%%$'\\t'*}")
  shown=("\${(@)lines/$'\\t'/  -- }")
  compadd -l -d shown -a values
}
if [[ $funcstack[1] == _lull ]]; then _lull "$@"; else compdef _lull lull; fi
`,
  fish: `function __lull_complete
    LULL_LINE=(commandline --current-process --cut-at-cursor | string collect) command lull completion fish --answer 2>/dev/null
    test $status = ${WANTS_FILES}; and __fish_complete_path (commandline --current-token --cut-at-cursor)
end
complete --command lull --no-files --arguments '(__lull_complete)'
`,
  powershell: `Register-ArgumentCompleter -Native -CommandName lull -ScriptBlock {
  param($word, $ast, $cursor)
  $length = $cursor - $ast.Extent.StartOffset
  $encoding, $code = [Console]::OutputEncoding, $global:LASTEXITCODE
  try {
    [Console]::OutputEncoding = [Text.UTF8Encoding]::new($false)
    $env:LULL_LINE = $ast.Extent.Text.PadRight($length).Substring(0, $length)
    $lines = lull completion powershell --answer 2>$null
  } finally {
    $env:LULL_LINE = $null
    [Console]::OutputEncoding = $encoding
    $global:LASTEXITCODE = $code
  }
  foreach ($line in $lines) {
    $value, $about = $line -split "\`t", 2
    $text = $value
    if ($value -notmatch '^[a-zA-Z-][\\w-]*$') {
      $text = "'" + [Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($value) + "'"
    }
    if (-not $about) { $about = $value }
    [Management.Automation.CompletionResult]::new($text, $value, 'ParameterValue', $about)
  }
}
`,
};

export type Shell = keyof typeof SCRIPTS;
