import { MINUTE } from '../../base/units.js';
import { traitsOf } from '../../kinds/index.js';
import { isFollower } from '../life/graph.js';
import { type Job, isManual } from '../life/job.js';
import { type JobSpec, hasOwnSchedule } from '../spec.js';
import type { Store } from '../tables.js';

/* Which runs stand in the way of a job that wants a slot. */

/** A run that has worked for this long is a long run. */
export const LONG_RUN = MINUTE;

/** An attempt that has not ended yet, perhaps of a job since removed. */
export interface ActiveRun {
  jobId: number;
  spec: JobSpec;
  /** Without the time frozen. */
  workedMs: number;
  isFrozen: boolean;
  isLikelyLong: boolean;
}

/**
 * The runs that a job does not wait for. `long`: those that have turned long. `likely-long`: also those that are
 * expected to. A job that is likely long itself waits for the latter, so that several do not all start at once.
 */
export type Passes = 'long' | 'likely-long';

export const isLikelyLong = ({ spec, tookLong }: Job): boolean => Boolean(spec.longRunning ?? tookLong);

/** Work that has no time of its own passes nothing, or twenty long commands would all come to run at once. */
export function passesOf(store: Store, job: Job): Passes | undefined {
  const { spec } = job;
  const hasTime = hasOwnSchedule(spec) || (spec.at ?? spec.delay) !== undefined;
  // A follower is part of what its parent's schedule has started.
  if (!hasTime && !isManual(job) && !isFollower(store, job)) return undefined;
  return isLikelyLong(job) ? 'long' : 'likely-long';
}

export function slotHolders(active: ActiveRun[], concurrency: number, passes?: Passes): ActiveRun[] {
  const working = active.filter(({ spec, isFrozen }) => !isFrozen && !traitsOf(spec).slotless);
  // Whoever sets it to 1 wants one thing at a time.
  if (!passes || concurrency === 1) return working;
  return working.filter((run) => run.workedMs < LONG_RUN && !(passes === 'likely-long' && run.isLikelyLong));
}

/** How long until the next of these turns long; Infinity for never. */
export const untilOneIsLong = (active: ActiveRun[]): number =>
  Math.min(
    ...active.map(({ workedMs, isFrozen }) =>
      isFrozen || workedMs >= LONG_RUN ? Infinity : Math.ceil(LONG_RUN - workedMs),
    ),
  );
