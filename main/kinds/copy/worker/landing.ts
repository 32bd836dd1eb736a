import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../../../base/errors.js';
import { type FileCalls, type RawPath, lstatOf, nativeOf } from '../../../platform/files.js';
import { childOf, filesBelow } from './names.js';
import { VERSIONS, type Versions } from './versions.js';

/*
 * A copy is written as a part file, and gets its name only once it is on the disk. Waiting for the disk is most of the
 * cost of a small file, so many share one wait.
 */

const BATCH = { files: 2000, bytes: 256_000_000 };
/** For fewer, it is not worth flushing what other programs have written to the disk. */
const WORTH_A_WHOLE_FLUSH = 32;
const FLUSHED_AT_ONCE = 16;

export const isPartName = (name: RawPath): boolean =>
  name.startsWith('.lull-') && /^\.lull-[\da-f-]+\.part$/.test(name);

export interface Arrival {
  /** Its path below the target. */
  name: RawPath;
  part: RawPath;
  size: number;
  /** What becomes of the copy that is there. `none`: there was none. */
  old: 'none' | 'replace' | 'keep';
  /** A link has no contents to flush. */
  isLink?: boolean;
  /** To tell the user once it has arrived. */
  remark?: string;
}

export interface LandingParts {
  to: RawPath;
  /** Tells this job's part files from another's. */
  mark: string;
  calls: FileCalls;
  versions: Versions;
  notesAdded: boolean;
  /** Throws if the target is no longer the folder that it was. */
  checkDisk(): void;
  arrived(arrival: Arrival): void;
  failed(name: RawPath, error: unknown): void;
}

export const TWIN_NAME = 'this disk takes it for another file, whose name differs only in case or accents';

async function flushOpen(file: RawPath, flags: string): Promise<void> {
  const handle = await fs.promises.open(nativeOf(file), flags);
  await handle.sync().finally(() => handle.close());
}

/** Windows neither flushes nor replaces a read-only file. Gives the mode that it had, if it was one. */
function makeWritable(file: RawPath): number | undefined {
  const stat = lstatOf(file);
  if (!stat?.isFile() || stat.mode & 0o200) return undefined;
  fs.chmodSync(nativeOf(file), stat.mode | 0o200);
  return stat.mode;
}

async function flushFile(file: RawPath): Promise<void> {
  try {
    await flushOpen(file, 'r+').catch(() => flushOpen(file, 'r'));
  } catch (error) {
    const mode = makeWritable(file);
    if (mode === undefined) throw error;
    await flushOpen(file, 'r+');
    fs.chmodSync(nativeOf(file), mode);
  }
}

function renameOver(part: RawPath, target: RawPath): void {
  try {
    fs.renameSync(nativeOf(part), nativeOf(target));
  } catch (error) {
    if (codeOf(error) !== 'EPERM' || makeWritable(target) === undefined) throw error;
    fs.renameSync(nativeOf(part), nativeOf(target));
  }
}

/** Removes what a crash has left, also in folders that the source no longer has. */
export function clearParts(to: RawPath, mark: string): void {
  for (const [file] of filesBelow(to, { skip: VERSIONS, isLenient: true })) {
    const name = path.basename(file);
    // One without a job's mark is from an earlier Lull.
    if (isPartName(name) && (name.startsWith(`.lull-${mark}-`) || name.split('-').length === 2))
      fs.rmSync(nativeOf(childOf(to, file)), { force: true });
  }
}

export class Landing {
  private waiting: Arrival[] = [];
  private bytes = 0;
  private partsMade = 0;
  /** Those whose new names may not be on the disk yet. */
  private readonly folders = new Set<RawPath>();

  constructor(private readonly parts: LandingParts) {}

  get isFull(): boolean {
    return this.waiting.length >= BATCH.files || this.bytes >= BATCH.bytes;
  }

  partName(): RawPath {
    return `.lull-${this.parts.mark}-${(this.partsMade++).toString(16)}.part`;
  }

  add(arrival: Arrival): void {
    this.waiting.push(arrival);
    this.bytes += arrival.size;
  }

  async land(): Promise<void> {
    const { parts } = this;
    if (!this.waiting.length) return;
    parts.checkDisk();
    const unflushed = await this.flush(this.waiting);
    const added: RawPath[] = [];
    for (const arrival of this.waiting) {
      try {
        if (unflushed.has(arrival)) throw unflushed.get(arrival);
        this.rename(arrival);
        if (arrival.old === 'none') added.push(arrival.name);
        parts.arrived(arrival);
      } catch (error) {
        fs.rmSync(nativeOf(arrival.part), { force: true });
        parts.failed(arrival.name, error);
      }
    }
    this.waiting = [];
    this.bytes = 0;
    if (added.length && parts.notesAdded) parts.versions.noteAdded(added);
  }

  async finish(): Promise<void> {
    await this.land();
    await this.flush([]);
  }

  /** Removes the parts that have not landed. */
  abandon(): void {
    for (const { part } of this.waiting.splice(0)) fs.rmSync(nativeOf(part), { force: true });
  }

  private rename({ name, part, old }: Arrival): void {
    const target = childOf(this.parts.to, name);
    // A file of the same batch has taken the name.
    if (old === 'none' && lstatOf(target)) throw new Error(TWIN_NAME);
    if (old === 'keep') this.parts.versions.keep(name);
    renameOver(part, target);
    this.folders.add(path.dirname(target));
  }

  /** Gives the errors of those that did not reach the disk. */
  private async flush(arrivals: Arrival[]): Promise<Map<Arrival, unknown>> {
    const errors = new Map<Arrival, unknown>();
    const folders = [...this.folders];
    this.folders.clear();
    const { calls, to } = this.parts;
    if (arrivals.length + folders.length >= WORTH_A_WHOLE_FLUSH && calls.flushDisk(to)) return errors;
    const flushes = [
      ...arrivals.map(
        (one) => async () => one.isLink ?? flushFile(one.part).catch((error) => errors.set(one, error)),
      ),
      // Not every system can flush a folder.
      ...folders.map((folder) => () => flushFile(folder).catch(() => undefined)),
    ];
    while (flushes.length) await Promise.all(flushes.splice(0, FLUSHED_AT_ONCE).map((flush) => flush()));
    return errors;
  }
}
