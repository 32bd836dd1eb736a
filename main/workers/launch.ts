import fs from 'node:fs';
import path from 'node:path';
import { resolveUserPath } from '../base/paths.js';
import { windowsLaunch } from './windows-launch.js';

/** A program to start. */
export interface Launch {
  file: string;
  args: string[];
  /** Windows only: the arguments are already quoted. */
  verbatim?: boolean;
}

function isFile(file: string): boolean {
  try {
    return fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** The file that a program's name stands for, in the folders of `search`, a PATH. */
export function findProgram(name: string, search: string, cwd: string): string | undefined {
  const onWindows = process.platform === 'win32';
  const endings = !onWindows || /\.(com|exe|bat|cmd)$/i.test(name) ? [''] : ['.com', '.exe', '.bat', '.cmd'];
  const folders =
    name === path.basename(name) ? [...(onWindows ? ['.'] : []), ...search.split(path.delimiter)] : ['.'];
  return folders
    .flatMap((folder) =>
      endings.map((ending) => path.resolve(cwd, folder.replace(/^"(.*)"$/, '$1'), name + ending)),
    )
    .find(isFile);
}

/**
 * A string goes to the shell as it is. A list is a program and its arguments, with no shell in between.
 * `where` is needed on Windows only, to see whether the program is a batch file.
 */
export function launchOf(
  command: string | string[],
  shell: string | undefined,
  where: { cwd?: string; env?: Record<string, string> } = {},
): Launch {
  if (process.platform === 'win32') {
    const own = Object.entries(where.env ?? {}).find(([name]) => name.toUpperCase() === 'PATH')?.[1];
    const search = own ?? process.env.PATH ?? '';
    return windowsLaunch(command, shell, (name) =>
      findProgram(name, search, resolveUserPath(where.cwd ?? '~')),
    );
  }
  if (typeof command === 'string') return { file: shell ?? '/bin/sh', args: ['-c', command] };
  const [file = '', ...args] = command;
  return { file, args };
}
