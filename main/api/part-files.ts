import fs from 'node:fs';
import { logged } from '../base/own-log.js';
import { SECOND } from '../base/units.js';

const PATIENCE = 30 * SECOND;

export const removeFiles = (files: string[]): void =>
  files.forEach((file) => fs.rmSync(file, { force: true }));

/** Removes what unfinished downloads have left. It happens apart, since the disk may be gone or dead. */
export function removePartFiles(files: string[] = []): void {
  if (!files.length) return;
  import('../platform/apart.js')
    .then(({ callApart }) => callApart<typeof removeFiles>('removeFiles', files, { patienceMs: PATIENCE }))
    .catch(logged('removing an unfinished download'));
}
