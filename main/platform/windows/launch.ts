import path from 'node:path';
import type { Launch } from '../processes.js';
import type { Environment } from '../environment.js';
import { withoutVersion } from './search-path.js';
import { POWERSHELL_IN_UTF8, windowsTool } from './tools.js';

/** With /s, cmd.exe drops the outer quotes and runs the rest as it is. */
const throughCmd = (line: string, cmd = windowsTool('cmd.exe'), options: string[] = []): Launch => ({
  file: cmd,
  args: ['/d', '/s', '/v:off', ...options, '/c', `"${line}"`],
  verbatim: true,
});

/**
 * Inside quotes cmd.exe minds only `"` and `%`. A doubled quote keeps the rest quoted, also when the batch file
 * passes its arguments on. `%cd:~,%` expands to nothing, and keeps the `%` before it from naming a variable.
 */
function batchWord(word: string): string {
  if (/[\r\n]/.test(word)) throw new Error('a batch file cannot be given an argument with a line break');
  if (/^[\w./:\\-]+$/.test(word)) return word;
  const quoted = word.replace(/(\\*)"/g, '$1$1""').replace(/(\\+)$/, '$1$1');
  return `"${quoted.replaceAll('%', '%%cd:~,%')}"`;
}

/** Windows starts a `.cmd` or `.bat` file, such as `npm`, only through cmd.exe. `find` looks a program up. */
export function windowsLaunch(
  command: string | string[],
  shellWords: string | string[] | undefined,
  find: (name: string) => string | undefined,
): Launch {
  if (typeof command !== 'string') {
    const [name = '', ...args] = command;
    const file = find(name) ?? name;
    if (/\.(cmd|bat)$/i.test(file)) return throughCmd([file, ...args].map(batchWord).join(' '));
    return { file: withoutVersion(file) === file ? name : file, args };
  }
  const [shell, ...given] = [shellWords ?? []].flat();
  const options = given.filter((word) => !/^([-/]c|-command)$/i.test(word));
  const kind = path.win32.parse(shell ?? 'cmd').name.toLowerCase();
  if (!shell || kind === 'cmd') return throughCmd(command, shell, options);
  const isPowerShell = kind === 'powershell' || kind === 'pwsh';
  return {
    file: shell,
    args: [...options, ...(isPowerShell ? ['-NoProfile', '-NonInteractive', '-Command'] : ['-c']), command],
  };
}

/**
 * A console writes in the code page of its language until `chcp` makes that UTF-8, and cmd.exe heeds that only from its
 * next start. So one starts the other, with words from a variable that it fills in after all of its own parsing.
 */
export function inUtf8(launch: Launch): { launch: Launch; env?: Environment } {
  const { file, args, verbatim } = launch;
  if (args.at(-2) === '-Command' && args.at(-3) === '-NonInteractive')
    return { launch: { file, args: args.with(-1, `${POWERSHELL_IN_UTF8}; ${args.at(-1)}`) } };
  if (!verbatim) return { launch };
  const line = `"${windowsTool('chcp.com')}" 65001 <nul >nul & "${file}" !LULL_LINE!`;
  return {
    launch: { file: windowsTool('cmd.exe'), args: ['/d', '/s', '/v:on', '/c', `"${line}"`], verbatim },
    env: { LULL_LINE: args.join(' ') },
  };
}
