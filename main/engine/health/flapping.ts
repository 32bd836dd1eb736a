import { DAY, HOUR } from '../../base/units.js';
import type { Draft, Job } from '../life/job.js';
import type { HealthRecord } from './record.js';
import { setHealth } from './rule.js';

/* A job that fails, works and fails again is told of as that, and not at each turn. */

/** From this many separate failures on, it is flapping. */
const FLAPS_FROM = 3;
/** It has settled after this many equal results in a row. A job that fails seldom needs more successes. */
const SETTLES_AFTER = 8;
/** However many successes lie between, failures this close together belong together. */
const CLOSE = HOUR;
/** However few runs lie between, failures this far apart do not. */
const FAR = 3 * DAY;

export const flapsOf = ({ flaps }: HealthRecord): number => flaps?.count ?? 0;

export const isFlapping = ({ health }: Pick<Job, 'health'>): boolean => flapsOf(health) >= FLAPS_FROM;

function afterResult({ flaps }: HealthRecord, hasFailed: boolean, now: number): HealthRecord['flaps'] {
  const first = hasFailed ? { count: 1, at: now, failed: 1, succeeded: 0, longestCalm: 0 } : undefined;
  if (!flaps || now - flaps.at > FAR) return first;
  const { count, failed, succeeded, longestCalm } = flaps;
  if (hasFailed && succeeded)
    return {
      count: count + 1,
      at: now,
      failed: 1,
      succeeded: 0,
      longestCalm: Math.max(longestCalm, succeeded),
    };
  if (hasFailed) return failed + 1 < SETTLES_AFTER ? { ...flaps, failed: failed + 1 } : first;
  const isCalm = succeeded + 1 >= Math.max(SETTLES_AFTER, 2 * longestCalm);
  if (isCalm && (count >= FLAPS_FROM || now - flaps.at > CLOSE)) return undefined;
  return { ...flaps, succeeded: succeeded + 1 };
}

export function countFlaps(job: Draft, hasFailed: boolean, now: number): void {
  if (hasFailed || job.health.flaps) setHealth(job, { flaps: afterResult(job.health, hasFailed, now) });
}
