import fs from 'node:fs';
import path from 'node:path';
import { LullError, codeOf } from '../../../base/errors.js';
import { type RawPath, lstatOf, nativeOf, rawOf, textOf } from '../../../platform/files.js';
import { copyContents } from '../../copy/worker/contents.js';
import { setTime } from '../../copy/worker/disk.js';
import { childOf, filesBelow, namesIn, unlockFolder } from '../../copy/worker/names.js';
import { discard } from './stage.js';
import { COMPANION_ENDINGS } from './trees/paths.js';

/* Moves what a tool has restored from its stage into place. It overwrites nothing, and runs in a subprocess. */

const MAX_NAMED = 1000;
const CHUNK = 1 << 20;

export interface MoveOrder {
  stage: string;
  /** The folder in the snapshot whose contents go into `to`. */
  top: string;
  to: string;
  /** Given, a file that is in the way and differs gets this added to its name. Otherwise it stays. */
  aside?: string;
  /** The files go where they were: a link to a folder leads there, and Lull's own folder stays as it is. */
  inPlace?: { ownFolder: string };
  /** Given, a file that is in the way stays. Where the saved one differs, that goes to the same path in this folder. */
  differing?: string;
}

function countFilesAt(file: RawPath): number {
  const stat = lstatOf(file);
  let files = Number(stat?.isFile() ?? false);
  if (stat?.isDirectory()) for (const [, inner] of filesBelow(file)) files += Number(inner.isFile());
  return files;
}

function haveSameBytes(files: RawPath[]): boolean {
  const sides = files.map((file) => ({
    handle: fs.openSync(nativeOf(file), 'r'),
    chunk: Buffer.allocUnsafe(CHUNK),
  }));
  try {
    for (;;) {
      const [one, other] = sides.map(({ handle, chunk }) => chunk.subarray(0, fs.readSync(handle, chunk)));
      if (!one || !other?.equals(one)) return false;
      if (!one.length) return true;
    }
  } finally {
    for (const { handle } of sides) fs.closeSync(handle);
  }
}

function isSame(staged: RawPath, present: RawPath): boolean {
  const one = lstatOf(staged);
  const other = lstatOf(present);
  if (!one || !other) return one === other;
  if ((one.mode ^ other.mode) & fs.constants.S_IFMT || one.size !== other.size) return false;
  if (one.isSymbolicLink()) return fs.readlinkSync(nativeOf(staged)) === fs.readlinkSync(nativeOf(present));
  try {
    return !one.isFile() || haveSameBytes([staged, present]);
  } catch {
    // One that cannot be read is kept.
    return false;
  }
}

/** For a folder that has another disk mounted in it. A pipe is not made anew. */
async function copyAcross(from: RawPath, into: RawPath): Promise<void> {
  const stat = fs.lstatSync(nativeOf(from));
  if (stat.isSymbolicLink()) return fs.symlinkSync(fs.readlinkSync(nativeOf(from), 'buffer'), nativeOf(into));
  if (stat.isDirectory()) {
    fs.mkdirSync(nativeOf(into), { mode: stat.mode | 0o700 });
    for (const name of namesIn(from)) await copyAcross(childOf(from, name), childOf(into, name));
    setTime(into, stat.mtimeMs);
  } else if (stat.isFile()) {
    const part = childOf(path.dirname(into), `.lull-${crypto.randomUUID()}.part`);
    await copyContents(from, part, stat, new AbortController().signal);
    setTime(part, stat.mtimeMs);
    fs.renameSync(nativeOf(part), nativeOf(into));
  }
}

async function move(from: RawPath, into: RawPath): Promise<void> {
  const stat = fs.lstatSync(nativeOf(from));
  const wasLocked = stat.isDirectory() && unlockFolder(from, stat);
  try {
    fs.renameSync(nativeOf(from), nativeOf(into));
  } catch (error) {
    if (codeOf(error) !== 'EXDEV') throw error;
    await copyAcross(from, into);
  }
  if (wasLocked) fs.chmodSync(nativeOf(into), stat.mode);
}

function nameAside(file: RawPath, words: string): RawPath {
  const { dir, name, ext } = path.parse(file);
  for (let count = 1; ; count++) {
    const aside = path.join(
      dir,
      `${name.slice(0, 180)} (${words}${count > 1 ? ` ${count}` : ''})${ext.slice(0, 20)}`,
    );
    if (!lstatOf(aside)) return aside;
  }
}

class Mover {
  /** `unchanged` counts the files that were there just as they were saved. */
  readonly tally = {
    ...{ files: 0, skipped: 0, unchanged: 0, keptBeside: 0 },
    ...{ skippedPaths: [] as string[], keptPaths: [] as string[] },
  };

  constructor(private readonly order: MoveOrder) {}

  async merge(source: RawPath, target: RawPath): Promise<void> {
    unlockFolder(source, fs.lstatSync(nativeOf(source)));
    const stat = fs.statSync(nativeOf(target));
    const wasLocked = unlockFolder(target, stat);
    const names = new Set(namesIn(source));
    const isCompanion = (name: RawPath) =>
      COMPANION_ENDINGS.some((ending) => name.endsWith(ending) && names.has(name.slice(0, -ending.length)));
    try {
      for (const name of names) {
        const from = childOf(source, name);
        const into = path.join(target, name);
        const isFolder = lstatOf(from)?.isDirectory();
        if (isFolder && this.isOwnFolder(into)) this.skip(from, into);
        else if (isFolder && this.isFolder(into)) await this.merge(from, into);
        else if (isFolder || !isCompanion(name)) await this.place(from, into);
      }
    } finally {
      if (wasLocked) fs.chmodSync(nativeOf(target), stat.mode);
    }
  }

  /** `into` need not exist, and either may be a file. */
  async moveTo(from: RawPath, into: RawPath): Promise<void> {
    if (lstatOf(from)?.isDirectory() && fs.statSync(nativeOf(into), { throwIfNoEntry: false })?.isDirectory())
      return this.merge(from, into);
    fs.mkdirSync(nativeOf(path.dirname(into)), { recursive: true });
    return this.place(from, into);
  }

  private async putElsewhere(from: RawPath, into: RawPath, folder: string): Promise<void> {
    const { order } = this;
    const other = path.join(rawOf(folder), path.relative(rawOf(order.to), into) || path.basename(into));
    await new Mover({
      ...order,
      differing: undefined,
      aside: 'from an earlier try',
      inPlace: { ownFolder: '' },
    }).moveTo(from, other);
  }

  private isOwnFolder(folder: RawPath): boolean {
    return textOf(folder) === this.order.inPlace?.ownFolder;
  }

  private isFolder(file: RawPath): boolean {
    const stat = this.order.inPlace ? fs.statSync(nativeOf(file), { throwIfNoEntry: false }) : lstatOf(file);
    return stat?.isDirectory() ?? false;
  }

  private skip(from: RawPath, into: RawPath): void {
    this.tally.skipped += countFilesAt(from);
    if (this.tally.skippedPaths.length < MAX_NAMED) this.tally.skippedPaths.push(textOf(into));
  }

  /** A database goes with its logs, or not at all: the log of another would ruin it. */
  private async place(from: RawPath, into: RawPath): Promise<void> {
    const { tally, order } = this;
    const endingsAt = (file: RawPath) =>
      ['', ...COMPANION_ENDINGS].filter((ending) =>
        ending ? lstatOf(file + ending)?.isFile() : lstatOf(file),
      );
    const staged = endingsAt(from);
    const present = endingsAt(into);
    const files = staged.reduce((sum, ending) => sum + countFilesAt(from + ending), 0);
    if (
      present.length &&
      (order.inPlace ?? order.differing) &&
      [...staged, ...present].every((end) => isSame(from + end, into + end))
    ) {
      tally.unchanged += files;
      return;
    }
    if (present.length && !order.aside) {
      for (const ending of staged) this.skip(from + ending, into + ending);
      if (order.differing) await this.putElsewhere(from, into, order.differing);
      return;
    }
    if (present.length && order.aside) {
      const aside = nameAside(into, order.aside);
      for (const ending of present) fs.renameSync(nativeOf(into + ending), nativeOf(aside + ending));
      if (tally.keptBeside++ < MAX_NAMED) tally.keptPaths.push(textOf(aside + (present[0] ?? '')));
    }
    for (const ending of staged) await move(from + ending, into + ending);
    tally.files += files;
  }
}

/** Removes the stage afterwards. */
export async function moveIntoPlace(order: MoveOrder) {
  const { stage, top, to } = order;
  // Each folder down to `top` holds only the next, whose name the listing may not have been able to spell.
  let folder = rawOf(stage);
  for (let depth = top.split('/').filter(Boolean).length; depth > 0; depth--) {
    const [only, another] = namesIn(folder);
    if (!only || another)
      throw new LullError('failed', `not what was asked for came back; it is in ${stage}`);
    folder = childOf(folder, only);
  }
  const mover = new Mover(order);
  fs.mkdirSync(to, { recursive: true });
  await mover.merge(folder, rawOf(to));
  discard(stage);
  return mover.tally;
}

export interface HomeMove {
  stage: string;
  /** Each folder of the snapshot with its place here, and the folder for those of its files that differ. */
  places: { from: string; to: string; differing: string }[];
}

/** For a recovery. It follows no link, and so writes nowhere but in those places. It removes the stage afterwards. */
export async function moveHome({ stage, places }: HomeMove) {
  const tallies = [];
  // One may be inside another.
  for (const { from, to, differing } of places.toSorted(
    (one, other) => other.from.length - one.from.length,
  )) {
    const staged = path.join(stage, from);
    if (!lstatOf(rawOf(staged))) continue;
    const mover = new Mover({ stage, top: from, to, differing });
    unlockFolder(rawOf(path.dirname(staged)), fs.lstatSync(path.dirname(staged)));
    await mover.moveTo(rawOf(staged), rawOf(to));
    if (lstatOf(rawOf(staged))) discard(staged);
    tallies.push(mover.tally);
  }
  discard(stage);
  return {
    files: tallies.reduce((sum, { files, unchanged }) => sum + files + unchanged, 0),
    differing: tallies.reduce((sum, { skipped }) => sum + skipped, 0),
    differingPaths: tallies.flatMap(({ skippedPaths }) => skippedPaths),
  };
}
