import fs from 'node:fs';
import path from 'node:path';
import { LullError } from '../../../base/errors.js';
import { type RawPath, lstatOf, nativeOf, rawOf, textOf } from '../../../platform/files.js';
import type { Snapshot } from '../../backup/worker/repository.js';
import { archivePath, isAtOrUnder } from '../../backup/worker/trees/paths.js';
import { copyContents } from './contents.js';
import { setTime } from './disk.js';
import { isPartName } from './landing.js';
import { childOf, filesBelow } from './names.js';
import { ADDED, REPLACED, VERSIONS, folderOfStamp, stampsIn, timeOfStamp } from './versions.js';

/* A copy's target as snapshots: how it stood after each run that changed it. It runs in a subprocess. */

export interface CopyPlace {
  from: string;
  to: string;
  keepsVersions: boolean;
  copiedAt: number | undefined;
}

const LATEST = 'latest';

export function snapshotsOfCopy({ from, to, keepsVersions, copiedAt }: CopyPlace): Snapshot[] {
  const stat = fs.statSync(to, { throwIfNoEntry: false });
  if (!stat || !fs.readdirSync(to).length)
    throw new LullError('failed', `there is no copy at ${to}; is its disk there?`);
  const snapshot = (id: string, at: number) => ({ id, key: id, at, roots: [archivePath(from)] });
  const runs = stampsIn(rawOf(to)).map((stamp) => snapshot(stamp, timeOfStamp(stamp)));
  if (keepsVersions && runs.length) return runs;
  return [...runs, snapshot(LATEST, Math.max(copiedAt ?? stat.mtimeMs, runs.at(-1)?.at ?? 0))];
}

/** By name: where what a later run has replaced is now, or null for what a later run has added. */
function changesAfter(to: RawPath, id: string): Map<RawPath, RawPath | null> {
  const changes = new Map<RawPath, RawPath | null>();
  const later = id === LATEST ? [] : stampsIn(to).filter((stamp) => stamp > id);
  for (const stamp of later.reverse()) {
    const added = childOf(folderOfStamp(to, stamp), ADDED);
    const replaced = childOf(folderOfStamp(to, stamp), REPLACED);
    if (lstatOf(added))
      for (const name of fs.readFileSync(nativeOf(added), 'latin1').split('\0')) changes.set(name, null);
    if (lstatOf(replaced))
      for (const [name] of filesBelow(replaced)) changes.set(name, childOf(replaced, name));
  }
  return changes;
}

type Held = { name: RawPath; file: RawPath; stat: fs.Stats; saved: string };

function* filesAt(place: CopyPlace, id: string): Generator<Held> {
  const to = rawOf(place.to);
  const changes = changesAfter(to, id);
  const held = (name: RawPath, file: RawPath, stat: fs.Stats): Held => {
    const saved = `${archivePath(place.from).replace(/\/$/, '')}/${textOf(name).replaceAll(path.sep, '/')}`;
    return { name, file, stat, saved };
  };
  for (const [name, stat] of filesBelow(to, { skip: VERSIONS, withEmpty: true }))
    if (!changes.has(name) && !isPartName(path.basename(name))) yield held(name, childOf(to, name), stat);
  for (const [name, file] of changes) if (file) yield held(name, file, fs.lstatSync(nativeOf(file)));
}

export function listCopy({ id, file, ...place }: CopyPlace & { id: string; file: string }): void {
  const output = fs.openSync(file, 'w', 0o600);
  const write = (row: object) => fs.writeFileSync(output, `${JSON.stringify(row)}\n`);
  try {
    write({ path: archivePath(place.from), type: 'dir' });
    for (const { saved, stat } of filesAt(place, id)) {
      const other = stat.isDirectory() ? 'dir' : 'other';
      write({ path: saved, type: stat.isFile() ? 'file' : other, size: stat.size, mtime: stat.mtime });
    }
  } finally {
    fs.closeSync(output);
  }
}

export async function extractCopy({
  id,
  paths,
  into,
  ...place
}: CopyPlace & { id: string; paths: string[]; into: string }) {
  const root = rawOf(path.join(into, archivePath(place.from)));
  for (const { name, file, stat, saved } of filesAt(place, id)) {
    if (paths.length && !paths.some((one) => isAtOrUnder(saved, one))) continue;
    const restored = childOf(root, name);
    fs.mkdirSync(nativeOf(stat.isDirectory() ? restored : path.dirname(restored)), { recursive: true });
    if (stat.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(nativeOf(file), 'buffer'), nativeOf(restored));
    if (!stat.isFile()) continue;
    await copyContents(file, restored, stat, new AbortController().signal);
    setTime(restored, stat.mtimeMs);
  }
}
