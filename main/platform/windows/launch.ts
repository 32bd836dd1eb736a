import path from 'node:path';
import type { Launch } from '../processes.js';
import { windowsTool } from './tools.js';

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
    return /\.(cmd|bat)$/i.test(file)
      ? throughCmd([file, ...args].map(batchWord).join(' '))
      : { file: name, args };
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
