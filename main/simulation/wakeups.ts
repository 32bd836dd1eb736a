import { SECOND } from '../base/units.js';
import type { Run } from '../engine/index.js';

/** How often work starts after at least a second with none running. */
export function countWakeups(runs: Pick<Run, 'start' | 'end'>[]): number {
  let wakeups = 0;
  let busyUntil = -Infinity;
  for (const { start, end } of runs.toSorted((a, b) => a.start - b.start)) {
    if (start - busyUntil >= SECOND) wakeups += 1;
    busyUntil = Math.max(busyUntil, end ?? Infinity);
  }
  return wakeups;
}
