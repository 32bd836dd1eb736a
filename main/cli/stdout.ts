import fs from 'node:fs';
import { codeOf } from '../base/errors.js';

/* Loading Node's streams takes longer than most commands do, so a pipe or a file is written to directly. */

let stream: NodeJS.WriteStream | undefined;

/** `lull logs x | head` closes the pipe early, which is no error. */
const end = (error: unknown): never => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1);

/** Once this is in use, all output goes through it, and so stays in order. */
export const stdout = (): NodeJS.WriteStream => (stream ??= process.stdout.on('error', end));

function isTty(file: 1 | 2, open: () => NodeJS.WriteStream): boolean {
  try {
    return fs.fstatSync(file).isCharacterDevice() && open().isTTY;
  } catch {
    // Windows need not describe a handle that is open only for writing.
    return open().isTTY;
  }
}

export const isTerminal = (): boolean => isTty(1, stdout);
export const warnsOnTerminal = (): boolean => isTty(2, () => process.stderr);

export function write(text: string): void {
  if (stream ?? isTerminal()) return void stdout().write(text);
  let rest = Buffer.from(text);
  try {
    while (rest.length) rest = rest.subarray(fs.writeSync(1, rest));
  } catch (error) {
    if (codeOf(error) !== 'EAGAIN') end(error);
    stdout().write(rest);
  }
}
