import { codeOf } from '../base/errors.js';

let stream: NodeJS.WriteStream | undefined;

/** `lull logs x | head` closes the pipe early, which is no error. */
export const stdout = (): NodeJS.WriteStream =>
  (stream ??= process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1)));

export const write = (text: string): void => void stdout().write(text);
