import fs from 'node:fs';
import path from 'node:path';
import { LullError } from '../../../base/errors.js';
import { sha256Of } from '../../../base/file-hash.js';
import { type Entry, type Listing, eachEntry } from './listing.js';

/* The files that a verification restores, and their comparison with the originals. It runs in a subprocess. */

const MAX_FILES = 20;
const MAX_BYTES = 200_000_000;

/** Files at random, within a size. Where all are too large, the smallest. */
export async function pickSample(listing: Listing): Promise<Entry[]> {
  const drawn: Entry[] = [];
  let seen = 0;
  await eachEntry(listing, (entry) => {
    // A listing cannot spell a name that is not UTF-8.
    if (entry.kind !== 'file' || /[?\ufffd]/.test(entry.path)) return;
    const place = seen < MAX_FILES ? seen : Math.floor(Math.random() * (seen + 1));
    if (place < MAX_FILES) drawn[place] = entry;
    seen += 1;
  });
  const sample: Entry[] = [];
  let bytes = 0;
  for (const entry of drawn.sort((one, other) => one.size - other.size)) {
    bytes += entry.size;
    if (bytes <= MAX_BYTES || !sample.length) sample.push(entry);
  }
  return sample;
}

/** Nothing where the original has gone, cannot be read, or has changed since the snapshot. */
async function digestOfOriginal({ path: saved, size, modified }: Entry, madeAt: number) {
  const file = path.sep === '/' ? saved : saved.replace(/^\/(\w)\//, '$1:/');
  const isAsSaved = () => {
    const stat = fs.lstatSync(file);
    return (
      stat.isFile() && stat.size === size && Math.abs(stat.mtimeMs - modified) < 1 && stat.ctimeMs < madeAt
    );
  };
  try {
    const digest = isAsSaved() ? await sha256Of(file) : undefined;
    return isAsSaved() ? digest : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Gives how many are the same as their originals. The tool has checked each against its checksums, so one that differs
 * has an original that has changed: a file that is mapped into memory does so without a new time.
 */
export async function compareSample({
  sample,
  folder,
  madeAt,
}: {
  sample: Entry[];
  folder: string;
  madeAt: number;
}): Promise<number> {
  let compared = 0;
  for (const entry of sample) {
    const restored = path.join(folder, entry.path);
    const size = fs.lstatSync(restored, { throwIfNoEntry: false })?.size;
    if (size === undefined) throw new LullError('failed', `${entry.path} did not come back`);
    // borg lists the second name of a hard link with no size.
    if (entry.size && size !== entry.size)
      throw new LullError('failed', `${entry.path} came back with another size`);
    if ((await digestOfOriginal(entry, madeAt)) === (await sha256Of(restored))) compared += 1;
  }
  return compared;
}
