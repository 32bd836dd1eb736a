import fs from 'node:fs';
import path from 'node:path';
import { LullError, messageOf } from '../../../base/errors.js';
import { lstatOf, nativeOf, rawOf, textOf } from '../../../platform/files.js';
import type { Platform } from '../../../platform/platform.js';
import { childOf, filesBelow, removeTree, unlockFolder } from '../../copy/worker/names.js';
import { COMPANION_ENDINGS, STAGE } from './trees/paths.js';

/*
 * A tool restores into an empty folder, the stage, from which Lull moves the files into place. So nothing is ever
 * overwritten, and nothing that is half there looks whole. All of it runs in a subprocess.
 */

const HOLE = 64 * 1024;
/** A smaller file is not worth reading again. */
const LEAST_WITH_HOLES = 1_000_000;

/** Makes `to`, or with `fresh` a new folder of that name in it, and a stage inside. `made` is the first folder that is new. */
export function makeStage({ to, fresh }: { to: string; fresh?: string }) {
  try {
    let folder = fresh ? path.join(to, fresh) : to;
    for (let count = 2; fresh && fs.existsSync(folder); count++)
      folder = path.join(to, `${fresh} (${count})`);
    const made = fs.mkdirSync(folder, { recursive: true });
    return { to: folder, made, stage: fs.mkdtempSync(path.join(folder, STAGE)) };
  } catch (error) {
    throw new LullError('failed', `cannot restore into ${to}: ${messageOf(error)}`);
  }
}

/** The deepest folder on the way to a path that is there and can be written to, and so is on its disk. */
export function folderToward(file: string): string {
  try {
    fs.accessSync(`${file}${path.sep}.`, fs.constants.W_OK);
    return file;
  } catch {
    return file === path.dirname(file) ? file : folderToward(path.dirname(file));
  }
}

/** What is on the disk so far. restic gives a file its length before it fills it. */
export function bytesIn(stage: string): number {
  let bytes = 0;
  for (const [, { size, blocks }] of filesBelow(rawOf(stage), { isLenient: true }))
    bytes += Math.min(size, blocks * 512);
  return bytes;
}

export const discard = (stage: string): void => removeTree(rawOf(stage));

/** Removes `folder` and those above it, as far as `last`, while they are empty. */
export function removeEmpty({ folder, last }: { folder: string; last: string }): void {
  if (!fs.existsSync(folder) || fs.readdirSync(folder).length) return;
  fs.rmdirSync(folder);
  if (folder !== last) removeEmpty({ folder: path.dirname(folder), last });
}

/** Puts the sound copies of databases in place of their originals. `copies` is their folder in the snapshot. */
export function putDatabases({
  stage,
  copies,
  databases,
}: {
  stage: string;
  copies: string;
  databases: string[];
}): void {
  const folder = path.join(stage, copies);
  if (!fs.existsSync(folder)) return;
  // In this order a database comes before the log that its copy may have.
  for (const name of [...filesBelow(rawOf(folder))].map(([file]) => file).sort()) {
    // A folder that holds Lull's own brings all of the copies along.
    if (!databases.includes(`/${textOf(name).replaceAll(path.sep, '/')}`)) continue;
    const original = childOf(rawOf(stage), name);
    const around = path.dirname(original);
    fs.mkdirSync(nativeOf(around), { recursive: true });
    const stat = fs.lstatSync(nativeOf(around));
    const wasLocked = unlockFolder(around, stat);
    for (const ending of COMPANION_ENDINGS)
      if (lstatOf(original + ending)) fs.unlinkSync(nativeOf(original + ending));
    fs.renameSync(nativeOf(childOf(rawOf(folder), name)), nativeOf(original));
    if (wasLocked) fs.chmodSync(nativeOf(around), stat.mode);
  }
  discard(folder);
  removeEmpty({ folder: path.dirname(folder), last: path.join(stage, copies.split('/')[1] ?? '') });
}

/** restic before 0.15 writes out the holes of a sparse file. */
export const holePuncher = (system: Pick<Platform, 'fileCalls'>) => async (stage: string) => {
  const calls = await system.fileCalls();
  if (!calls.punchHole) return;
  const block = Buffer.allocUnsafe(HOLE);
  const zeros = Buffer.alloc(HOLE);
  for (const [name, stat] of filesBelow(rawOf(stage), { isLenient: true })) {
    if (!stat.isFile() || stat.size < LEAST_WITH_HOLES) continue;
    const file = nativeOf(childOf(rawOf(stage), name));
    fs.chmodSync(file, stat.mode | 0o600);
    const handle = fs.openSync(file, 'r+');
    let hasHoles = false;
    for (let start = 0; fs.readSync(handle, block, 0, HOLE, start) === HOLE; start += HOLE) {
      if (!block.equals(zeros)) continue;
      calls.punchHole(handle, start, HOLE);
      hasHoles = true;
    }
    if (hasHoles) fs.futimesSync(handle, stat.atimeMs / 1000, stat.mtimeMs / 1000);
    fs.fchmodSync(handle, stat.mode);
    fs.closeSync(handle);
  }
};
