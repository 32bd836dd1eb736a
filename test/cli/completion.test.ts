import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { COMMANDS } from '../../main/cli/registry.js';
import { has } from '../support/installs.js';
import { run, start } from '../support/processes.js';
import { ROOT, createSandbox } from '../support/sandbox.js';
import { inTerminal, withLullOnPath } from '../support/terminal.js';
import { until } from '../support/until.js';

const box = withLullOnPath(createSandbox());
afterAll(() => box.close());
const [SPACED, ODD] = ['photos: to NAS', `x it's "$(touch made)" \`touch made\` é! * \\ [a]`];
beforeAll(async () => {
  for (const name of [SPACED, ODD, 'backup'])
    await box.client.enqueue({ name, command: 'true', tags: ['home'] });
  box.write('jobs.yaml', '');
});
const isThere = (program) => process.env.CI === 'true' || has(program);

/** What is typed before Tab, and the last argument that the shell then hands over. */
const CASES = [
  ['lull hist', 'history'],
  ['lull run ba', 'backup'],
  ['lull run --fol', '--follow'],
  ['lull logs --run 3 ph', SPACED],
  ['lull why photos:\\ t', SPACED],
  ['lull edit x', ODD],
  ["lull edit 'x", ODD],
  ['lull edit "x', ODD],
  ['lull pause --tag h', 'home'],
  ['lull import laun', 'launchd'],
  ['lull apply jobs.y', 'jobs.yaml'],
];
// Enter then runs a function in place of the program, which notes what it was given.
const SHELLS = {
  bash: [
    'bash --rcfile rc.bash -i',
    `PS1='ready> '; eval "$(lull completion bash)"; lull() { printf '%s\\n' "\${@: -1}" >> got.bash; }`,
  ],
  zsh: [
    'ZDOTDIR=$HOME zsh -d -i',
    `PS1='ready> '; autoload compinit; compinit -u -D; eval "$(lull completion zsh)"; lull() { print -r -- $@[-1] >> got.zsh }`,
  ],
  fish: [
    "fish --no-config -i -C 'source rc.fish'",
    "set fish_autosuggestion_enabled 0; function fish_prompt; echo 'ready> '; end; lull completion fish | source; function lull; printf '%s\\n' $argv[-1] >> got.fish; end",
  ],
};

describe.runIf(process.platform === 'linux')('Tab', () => {
  for (const [shell, [line, rc]] of Object.entries(SHELLS)) {
    test.runIf(isThere(shell))(
      `completes commands, flags, files and any job's name in ${shell}`,
      async () => {
        box.write(shell === 'zsh' ? '.zshrc' : `rc.${shell}`, `${rc}\n`);
        const terminal = inTerminal(box, line);
        const got = () =>
          box.exists(`got.${shell}`) ? box.read(`got.${shell}`).split('\n').slice(0, -1) : [];
        await terminal.sees('ready> ');
        for (const [index, [typed]] of CASES.entries()) {
          terminal.type(`${typed}\t\r`);
          await until(() => got().length > index, `${typed} to be completed`);
        }
        terminal.type('exit\r');
        await terminal.done;
        expect(got()).toEqual(CASES.map(([, expected]) => expected));
        expect(box.exists('made')).toBe(false);
      },
    );
  }

  /** Debian has none, so it is conda-forge's, fetched once. */
  function powershell() {
    if (has('pwsh')) return 'pwsh';
    const prefix = path.join(ROOT, 'node_modules', '.cache', 'lull', 'powershell');
    const channel = ['--override-channels', '-c', 'conda-forge'];
    if (!fs.existsSync(path.join(prefix, 'bin', 'pwsh')))
      execFileSync('micromamba', [
        'create',
        '-yq',
        '-r',
        `${prefix}-root`,
        '-p',
        prefix,
        ...channel,
        'powershell',
      ]);
    return path.join(prefix, 'bin', 'pwsh');
  }

  test.runIf(has('pwsh') || has('micromamba'))('does so in PowerShell', { timeout: 300_000 }, async () => {
    const cases = CASES.map(([typed, expected]) => [
      typed.replace('\\ ', '` '),
      expected.replace('jobs', './jobs'),
    ]);
    box.write('typed.txt', cases.map(([typed]) => typed).join('\n'));
    const script = `lull completion powershell | Out-String | Invoke-Expression
      foreach ($line in Get-Content typed.txt) {
        $found = TabExpansion2 $line $line.Length
        Invoke-Expression "& { \`$args[-1] } $($line.Substring(0, $found.ReplacementIndex))$($found.CompletionMatches[0].CompletionText)"
      }`;
    const program = powershell();
    const quiet = { POWERSHELL_TELEMETRY_OPTOUT: '1', POWERSHELL_UPDATECHECK: 'Off', LANG: 'C.UTF-8' };
    const got = await run(program, ['-NoProfile', '-File', box.write('tab.ps1', script)], {
      cwd: box.home,
      env: { ...box.env, ...quiet },
    });
    expect(got.trimEnd().split('\n')).toEqual(cases.map(([, expected]) => expected));
    expect(box.exists('made')).toBe(false);
  });
});

test.runIf(isThere('groff'))(
  'the manual page has every command, and nothing that groff warns of',
  async () => {
    const input = (await box.lull('man')).stdout;
    const { stdout, stderr } = await start('groff', ['-man', '-ww', '-Tutf8', '-P-cbou', '-rLL=200n'], {
      input,
    }).done;
    expect(stderr).toBe('');
    for (const name of Object.keys(COMMANDS)) expect(stdout).toContain(`lull ${name} [options]`);
    expect(stdout).toContain("lull add tidy --cron '0 9 * * mon' -- 'rm -f ~/Downloads/*.tmp'");
  },
);
