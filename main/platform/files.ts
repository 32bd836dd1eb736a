import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../base/errors.js';

/* The file calls on which a copy of many files spends its time. A system may have quicker ones than Node's. */

/** A path or a name with one character for each byte, so that any name survives, also one that is not UTF-8. */
export type RawPath = string;

export const rawOf = (text: string): RawPath => Buffer.from(text).toString('latin1');

/** As Node takes it. */
export const nativeOf = (raw: RawPath): string | Buffer =>
  /[^ -~]/.test(raw) ? Buffer.from(raw, 'latin1') : raw;

export const textOf = (raw: RawPath): string => nativeOf(raw).toString();

export type FileFacts = Pick<fs.Stats, 'mode' | 'size' | 'blocks' | 'mtimeMs' | 'ctimeMs'>;

export interface OpenFolder {
  /** Does not follow a link. Nothing where there is no such name. */
  lstat(name: RawPath): FileFacts | undefined;
  close(): void;
}

export interface FileCalls {
  open(folder: RawPath): OpenFolder;
  /** Makes all that was written to the folder's disk durable at once. False where that cannot be done. */
  flushDisk(folder: RawPath): boolean;
  /** Whether reading the file would download it, from OneDrive or iCloud. */
  isOnlyInCloud?(file: RawPath, facts: FileFacts): boolean;
  /** Whether the system keeps it for itself, and holds it open, so that no backup can read it. */
  isSystemFile?(file: RawPath): boolean;
  /** Whether this link is one that the system has put there for old programs. */
  isSystemLink?(file: RawPath): boolean;
  /** Frees a part of an open file, which then reads as zeros. */
  punchHole?(file: number, start: number, length: number): void;
}

export function lstatOf(file: RawPath): fs.Stats | undefined {
  try {
    return fs.lstatSync(nativeOf(file), { throwIfNoEntry: false });
  } catch (error) {
    // Some disks answer so for a name that they cannot hold.
    if (codeOf(error) === 'EINVAL') return undefined;
    throw error;
  }
}

export const nodeFileCalls: FileCalls = {
  open: (folder) => ({ lstat: (name) => lstatOf(folder + path.sep + name), close: () => undefined }),
  flushDisk: () => false,
};
