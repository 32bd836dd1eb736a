import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import type { Writable } from 'node:stream';
import type { Child, ChildOptions, Exit, Launch } from './processes.js';

function isFile(file: string): boolean {
  try {
    return fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** The first file of that name, with one of `endings`, in `folders`. A name with a folder in it counts from `cwd`. */
export const findFile = (name: string, folders: string[], cwd: string, endings = ['']): string | undefined =>
  (name === path.basename(name) ? folders : ['.'])
    .flatMap((folder) =>
      endings.map((ending) => path.resolve(cwd, folder.replace(/^"(.*)"$/, '$1'), name + ending)),
    )
    .find(isFile);

export async function startByNode(
  { file, args, verbatim }: Launch,
  { cwd, env, hasInput, hasChannel }: ChildOptions,
  {
    detached = true,
    windowsHide = true,
    stdio = [hasInput ? 'pipe' : null, 'pipe', 'pipe'],
  }: { detached?: boolean; windowsHide?: boolean; stdio?: (number | 'pipe' | Writable | null)[] } = {},
): Promise<Child> {
  const child = spawn(file, args, {
    cwd,
    env,
    detached,
    windowsHide,
    windowsVerbatimArguments: verbatim,
    stdio: [...stdio.map((end) => end ?? 'ignore'), ...(hasChannel ? ['ipc' as const] : [])],
  });
  if (child.pid === undefined) await once(child, 'spawn');
  child.on('error', () => undefined);
  const { pid = 0, stdin, stdout, stderr } = child;
  const exited = new Promise<Exit>((resolve) =>
    child.once('exit', (code, signal) => resolve({ code, signal })),
  );
  const letGo = () => [child, child.channel].forEach((part) => part?.unref());
  return { pid, stdin, stdout, stderr, exited, channel: hasChannel ? child : undefined, letGo };
}
