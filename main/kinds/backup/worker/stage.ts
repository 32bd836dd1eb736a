import fs from 'node:fs';
import path from 'node:path';
import { LullError, messageOf } from '../../../base/errors.js';
import { type RawPath, lstatOf, nativeOf, rawOf } from '../../../platform/files.js';
import { childOf, filesBelow, namesIn, removeTree, unlockFolder } from '../../copy/worker/names.js';

/*
 * A tool restores into an empty folder, the stage, from which Lull moves the files into place. So nothing is ever
 * overwritten, and nothing that is half there looks whole. All of it runs in a subprocess.
 */

/** Makes `to`, or with `fresh` a new folder of that name in it, and a stage inside. */
export function makeStage({ to, fresh }: { to: string; fresh?: string }): { to: string; stage: string } {
  try {
    let folder = fresh ? path.join(to, fresh) : to;
    for (let count = 2; fresh && fs.existsSync(folder); count++)
      folder = path.join(to, `${fresh} (${count})`);
    fs.mkdirSync(folder, { recursive: true });
    return { to: folder, stage: fs.mkdtempSync(path.join(folder, 'Incomplete restore ')) };
  } catch (error) {
    throw new LullError('failed', `cannot restore into ${to}: ${messageOf(error)}`);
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

function countFilesAt(file: RawPath, stat: fs.Stats): number {
  let files = Number(stat.isFile());
  if (stat.isDirectory()) for (const [, inner] of filesBelow(file)) files += Number(inner.isFile());
  return files;
}

/** Moves what is in the stage's folder `top` into `to`, but for what is there already, and removes the stage. */
export function moveIntoPlace({ stage, top, to }: { stage: string; top: string; to: string }) {
  const tally = { files: 0, skipped: 0 };
  function merge(source: RawPath, target: RawPath): void {
    unlockFolder(source, fs.lstatSync(nativeOf(source)));
    for (const name of namesIn(source)) {
      const from = childOf(source, name);
      const into = childOf(target, name);
      const stat = fs.lstatSync(nativeOf(from));
      const present = lstatOf(into);
      if (present?.isDirectory() && stat.isDirectory()) merge(from, into);
      else if (present) tally.skipped += countFilesAt(from, stat);
      else {
        tally.files += countFilesAt(from, stat);
        const wasLocked = stat.isDirectory() && unlockFolder(from, stat);
        fs.renameSync(nativeOf(from), nativeOf(into));
        if (wasLocked) fs.chmodSync(nativeOf(into), stat.mode);
      }
    }
  }
  // Each folder down to `top` holds only the next, whose name the listing may not have been able to spell.
  let folder = rawOf(stage);
  for (let depth = top.split('/').filter(Boolean).length; depth > 0; depth--) {
    const [only, another] = namesIn(folder);
    if (!only || another)
      throw new LullError('failed', `not what was asked for came back; it is in ${stage}`);
    folder = childOf(folder, only);
  }
  merge(folder, rawOf(to));
  discard(stage);
  return tally;
}
