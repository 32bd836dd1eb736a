import fs from 'node:fs';
import { logged } from '../base/own-log.js';
import { callSubprocess } from '../platform/subprocess.js';

declare module '../platform/subprocess.js' {
  interface SubprocessFunctions {
    removeFiles: typeof removeFiles;
  }
}

export const removeFiles = (files: string[]): void =>
  files.forEach((file) => fs.rmSync(file, { force: true }));

/** Removes what unfinished downloads have left. It happens in a subprocess, since the disk may be gone or dead. */
export function removePartFiles(files: string[] = []): void {
  if (!files.length) return;
  callSubprocess('removeFiles', files).catch(logged('removing an unfinished download'));
}
