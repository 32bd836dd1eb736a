import fs from 'node:fs';
import path from 'node:path';
import { LullError } from '../../../base/errors.js';
import { sha256Of } from '../../../base/file-hash.js';
import { below, localPath } from './trees/paths.js';
import { type Node, type TreeStore, withStore } from './trees/store.js';

/* The files that a verification restores, and their comparison with the originals. It runs in a subprocess. */

const MAX_FILES = 20;
const MAX_BYTES = 200_000_000;

type Entry = Pick<Node, 'size' | 'modified'> & { path: string };

function fileAt(store: TreeStore, folder: Node, path: string, index: number): Entry | undefined {
  let left = index;
  for (const node of store.read(folder)) {
    if (left >= node.files) left -= node.files;
    else if (node.tree) return fileAt(store, node, below(path, node.name), left);
    else return { path: below(path, node.name), size: node.size, modified: node.modified };
  }
  return undefined;
}

/** Files at random, within a size. Where all are too large, the smallest. `databases` are those that have a copy. */
export const pickSample = ({ catalog, key }: { catalog: string; key: string }) =>
  withStore(catalog, (store) => {
    const { root, databases } = store.snapshot(key);
    const indexes = new Set<number>();
    while (indexes.size < Math.min(MAX_FILES, root.files))
      indexes.add(Math.floor(Math.random() * root.files));
    const drawn = [...indexes].flatMap((index) => fileAt(store, root, '/', index) ?? []);
    // A listing cannot spell a name that is not UTF-8.
    const spelt = drawn.filter((entry) => !/[?\ufffd]/.test(entry.path));
    const sample: Entry[] = [];
    let bytes = 0;
    for (const entry of spelt.sort((one, other) => one.size - other.size)) {
      bytes += entry.size;
      if (bytes <= MAX_BYTES || !sample.length) sample.push(entry);
    }
    return { sample, databases: databases.filter((one) => sample.some((entry) => entry.path === one)) };
  });

/** Nothing where the original has gone, cannot be read, or has changed since the snapshot. */
async function digestOfOriginal({ path: saved, size, modified }: Entry, madeAt: number) {
  const file = localPath(saved);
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
    if (entry.size && size !== entry.size)
      throw new LullError('failed', `${entry.path} came back with another size`);
    if ((await digestOfOriginal(entry, madeAt)) === (await sha256Of(restored))) compared += 1;
  }
  return compared;
}
