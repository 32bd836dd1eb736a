import { type Command, Option } from 'commander';
import { badInput } from '../../base/errors.js';
import { complete } from '../complete.js';
import { SCRIPTS, type Shell, WANTS_FILES } from '../completion-scripts.js';
import { examples } from '../context.js';
import type { Commands } from '../program.js';
import { write } from '../stdout.js';

export default function completion(command: Command, commands: Commands): void {
  const shells = Object.keys(SCRIPTS).join(', ');
  command.argument('<shell>', shells).addOption(new Option('--answer').hideHelp());
  examples(
    command,
    'eval "$(lull completion bash)"       # in ~/.bashrc',
    'eval "$(lull completion zsh)"        # in ~/.zshrc, after compinit',
    'lull completion fish > ~/.config/fish/completions/lull.fish',
    'lull completion powershell | Out-String | Invoke-Expression   # in $PROFILE',
  ).action(async (typed: string, { answer }: { answer?: boolean }) => {
    const shell = typed.toLowerCase().replace(/^pwsh$/, 'powershell') as Shell;
    if (!Object.hasOwn(SCRIPTS, shell))
      throw badInput(`there are no completions for "${typed}"; say one of ${shells}`);
    if (!answer) return write(SCRIPTS[shell]);
    const lines = await complete(commands, shell, process.env.LULL_LINE ?? '', process.env.LULL_WORD ?? '');
    if (lines) write(lines.map((line) => `${line}\n`).join(''));
    else process.exitCode = WANTS_FILES;
  });
}
