import fs from 'node:fs';
import { codeOf } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import type { SystemProbes } from './probes.js';
import { mayHang, mountsOf } from './shares.js';
import { callSubprocess } from './subprocess.js';

/* Looks at a path that a user has given, which may be on a share that has stopped answering. */

declare module './subprocess.js' {
  interface SubprocessFunctions {
    fileTypeOf: typeof fileTypeOf;
  }
}

/** Somebody is waiting for the answer, but a server may first have to start its disks. */
const TIMEOUT = 15 * SECOND;

export type FileType = 'folder' | 'file' | 'missing';

export function fileTypeOf(file: string): FileType {
  if (!fs.existsSync(file)) return 'missing';
  return fs.statSync(file).isDirectory() ? 'folder' : 'file';
}

export async function askFileType(
  file: string,
  system: SystemProbes,
  { signal, timeoutMs = TIMEOUT }: { signal?: AbortSignal; timeoutMs?: number } = {},
): Promise<FileType | 'no-answer'> {
  if (!mayHang(file, await mountsOf(system))) return fileTypeOf(file);
  try {
    return await callSubprocess('fileTypeOf', file, { signal, timeoutMs });
  } catch (error) {
    if (codeOf(error) === 'ETIMEDOUT') return 'no-answer';
    throw error;
  }
}

export const describeNoAnswer = (file: string): string =>
  `${file} does not answer; check its disk or its server, and try again`;
