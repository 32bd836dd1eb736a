import fs from 'node:fs';
import path from 'node:path';
import { codeOf, messageOf } from '../../base/errors.js';
import type { Mount } from '../../platform/probes.js';
import { findFile } from '../../platform/programs.js';
import { locate } from '../../platform/shares.js';

/* Why a program cannot be started. These calls wait for the disk, so on a share they run in a subprocess. */

export interface Start {
  file: string;
  cwd: string;
  /** The PATH. */
  search: string;
}

const missingFolder = (cwd: string): string | undefined =>
  fs.statSync(cwd, { throwIfNoEntry: false })?.isDirectory() ? undefined : `the folder ${cwd} does not exist`;

export function explainStart(error: unknown, { file, cwd }: Start): string {
  const causes: Partial<Record<string, string>> = {
    ENOENT: `the program "${file}" was not found`,
    // A folder of the PATH that cannot be read gives this for any name.
    EACCES: `"${file}" is not executable${file.includes('/') ? '' : ', or was not found'}`,
  };
  return missingFolder(cwd) ?? causes[codeOf(error) ?? ''] ?? `cannot start "${file}": ${messageOf(error)}`;
}

/** Undefined where nothing is in the way. */
export function checkStart(start: Start): string | undefined {
  const { file, cwd, search } = start;
  try {
    const program = findFile(file, search.split(path.delimiter), cwd, ['', '.exe', '.com']);
    if (!program) throw Object.assign(new Error('not found'), { code: 'ENOENT' });
    fs.accessSync(program, fs.constants.X_OK);
    return missingFolder(cwd);
  } catch (error) {
    return explainStart(error, start);
  }
}

/** Whether the system would touch a share to enter the folder, or on its way to the program. Touches none itself. */
export function startsOnShare({ file, cwd, search }: Start, mounts: Mount[]): boolean {
  if (!mounts.some(({ mayHang }) => mayHang)) return false;
  if (locate(cwd, mounts).share) return true;
  for (const folder of file === path.basename(file) ? search.split(path.delimiter) : ['.']) {
    const candidate = path.resolve(cwd, folder, file);
    if (locate(candidate, mounts).share) return true;
    if (fs.existsSync(candidate)) return false;
  }
  return false;
}
