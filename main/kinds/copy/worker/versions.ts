import fs from 'node:fs';
import path from 'node:path';
import { DAY } from '../../../base/units.js';
import type { CopyMemory, RunClock } from '../definition.js';
import { type RawPath, lstatOf, nativeOf } from '../../../platform/files.js';
import { childOf, namesIn, removeTree } from './names.js';

/*
 * What a copy has replaced stays plain files. Each run that changes something has a folder in the target's
 * `.lull-versions`, named for its time. `replaced/` there holds the old files, and `added` names those that were new.
 */

export const VERSIONS = '.lull-versions';
export const REPLACED = 'replaced';
export const ADDED = 'added';

const stampOf = (time: number): string => new Date(time).toISOString().replaceAll(':', '-');

export const timeOfStamp = (stamp: string): number => Date.parse(stamp.replace(/T(\d\d)-(\d\d)-/, 'T$1:$2:'));

export const folderOfStamp = (to: RawPath, stamp: string): RawPath => childOf(childOf(to, VERSIONS), stamp);

/** Oldest first. */
export function stampsIn(to: RawPath): string[] {
  const folder = childOf(to, VERSIONS);
  const names = lstatOf(folder)?.isDirectory() ? namesIn(folder) : [];
  return names.filter((name) => /^\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d\.\d{3}Z$/.test(name)).sort();
}

const makeFolder = (folder: RawPath) => void fs.mkdirSync(nativeOf(folder), { recursive: true, mode: 0o700 });

/**
 * Ages count only up to the `trusted` time, so a clock that is wrong for less than a day removes nothing. A job that
 * keeps its versions for less than a day waits only that long.
 */
export function clockAt(now: number, { clock, copiedAt = now }: CopyMemory, keptMs: number): RunClock {
  const { trusted, latest } = clock ?? { trusted: copiedAt, latest: copiedAt };
  if (now < latest) return { trusted, latest: now };
  // The clock was behind at the last run.
  if (latest < trusted && trusted <= now) return { trusted, latest: now };
  return now - latest < Math.min(DAY, keptMs) ? { trusted, latest } : { trusted: latest, latest: now };
}

/** Gives the runs since `wrongFrom`, whose clock was ahead, the time at which that was noticed. */
export function redate(to: RawPath, wrongFrom: number, now: number): void {
  const stamps = stampsIn(to);
  const ahead = stamps.filter((stamp) => timeOfStamp(stamp) >= wrongFrom);
  const first = Math.max(now - ahead.length, timeOfStamp(stamps.at(-ahead.length - 1) ?? stampOf(0)) + 1);
  for (const [index, stamp] of ahead.entries())
    fs.renameSync(nativeOf(folderOfStamp(to, stamp)), nativeOf(folderOfStamp(to, stampOf(first + index))));
}

/** The versions of one run. Its folder is made when there is something to put in it. */
export class Versions {
  private readonly earlier: string[];
  private readonly time: number;
  private folder: RawPath | undefined;

  /** `filledAt` is when the target got what it holds, unless it is empty. */
  constructor(
    private readonly to: RawPath,
    private readonly filledAt: number | undefined,
    notBefore: number,
  ) {
    this.earlier = stampsIn(to);
    // The order of the folders is the order of the runs, whatever has been done to the clock.
    this.time = Math.max(
      Date.now(),
      notBefore,
      ...this.earlier.slice(-1).map((stamp) => timeOfStamp(stamp) + 1),
    );
  }

  keep(name: RawPath): void {
    const kept = childOf(childOf(this.begin(), REPLACED), name);
    makeFolder(path.dirname(kept));
    fs.renameSync(nativeOf(childOf(this.to, name)), nativeOf(kept));
  }

  noteAdded(names: RawPath[]): void {
    // It only serves to leave them out of earlier snapshots.
    if (!this.earlier.length && this.filledAt === undefined) return;
    const file = childOf(this.begin(), ADDED);
    fs.appendFileSync(nativeOf(file), `${names.join('\0')}\0`, 'latin1');
  }

  /** The newest of the expired folders stays, empty, since the state after its run can still be restored. */
  expire(before: number): void {
    const expired = this.earlier.filter((stamp) => timeOfStamp(stamp) < before);
    for (const stamp of expired) {
      const folder = folderOfStamp(this.to, stamp);
      const parts =
        stamp === expired.at(-1) ? [REPLACED, ADDED].map((part) => childOf(folder, part)) : [folder];
      parts.forEach(removeTree);
    }
  }

  private begin(): RawPath {
    if (this.folder) return this.folder;
    if (!this.earlier.length && this.filledAt !== undefined) {
      const stamp = stampOf(Math.min(this.filledAt, this.time - 1));
      makeFolder(folderOfStamp(this.to, stamp));
      this.earlier.push(stamp);
    }
    const folder = folderOfStamp(this.to, stampOf(this.time));
    makeFolder(folder);
    this.folder = folder;
    return folder;
  }
}
