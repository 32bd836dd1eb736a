import fs from 'node:fs';
import { DAY, SECOND } from '../../../base/units.js';
import { type RawPath, nativeOf } from '../../../platform/files.js';
import { childOf } from './names.js';

/** What the target's disk keeps of a file's time and permissions. */
export interface DiskTraits {
  /** The step to which it rounds times: 2 s on FAT, 10 ms or 1 s on exFAT. */
  grainMs: number;
  /** It stores earlier times as this one. */
  earliestMs: number;
  keepsModes: boolean;
}

/** For a disk that could not be tried: the least that any has. */
export const LEAST_TRAITS: DiskTraits = {
  grainMs: 2 * SECOND,
  earliestMs: Date.UTC(1980, 0, 2),
  keepsModes: false,
};

const EVEN_SECOND = Date.UTC(2020, 0, 1);
const GRAINS = [2 * SECOND, SECOND, 100, 10];

/** Node takes a negative number of seconds for "now". */
export const timeOf = (ms: number): Date | number => (ms < 0 ? new Date(ms) : ms / SECOND);

export const setTime = (file: RawPath, ms: number): void =>
  fs.utimesSync(nativeOf(file), timeOf(ms), timeOf(ms));

/** Finds out by trying, with a file of that name. */
export function traitsOfDisk(folder: RawPath, name: RawPath): DiskTraits {
  const file = childOf(folder, name);
  const stored = (ms: number) => (setTime(file, ms), Math.round(fs.statSync(nativeOf(file)).mtimeMs));
  const keeps = (mode: number) => {
    try {
      fs.chmodSync(nativeOf(file), mode);
    } catch {
      return false;
    }
    return (fs.statSync(nativeOf(file)).mode & 0o777) === mode;
  };
  fs.writeFileSync(nativeOf(file), '');
  try {
    // Only a disk with that grain makes a multiple of it of both times, whichever way it rounds.
    const times = [stored(EVEN_SECOND + 1234), stored(EVEN_SECOND + 2678)];
    const grainMs = GRAINS.find((grain) => times.every((time) => time % grain === 0)) ?? 1;
    const keepsOldDates = grainMs === 1 && stored(-DAY) === -DAY;
    const earliestMs = grainMs === 1 ? SECOND : LEAST_TRAITS.earliestMs;
    return {
      grainMs,
      earliestMs: keepsOldDates ? -Infinity : earliestMs,
      keepsModes: keeps(0o640) && keeps(0o705),
    };
  } finally {
    fs.rmSync(nativeOf(file), { force: true });
  }
}
