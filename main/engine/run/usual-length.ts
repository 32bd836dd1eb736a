import { SECOND } from '../../base/units.js';
import type { Store } from '../tables.js';
import type { Attempt } from './attempt.js';

const RECENT_RUNS = 20;
const COUNTED = 5;
/** Before this, a run's own progress says little of its speed. */
const SETTLED = { fraction: 0.05, ms: 5 * SECOND };

/** The median length of a job's last few successes, without the time for which they were frozen. */
export function usualLength(store: Store, jobId: number): number | undefined {
  const lengths = store.runs
    .ofJob(jobId, RECENT_RUNS)
    .flatMap(({ result, start, end, pausedMs = 0 }) =>
      result === 'succeeded' && end ? Math.max(1, end - start - pausedMs) : [],
    )
    .slice(-COUNTED)
    .sort((a, b) => a - b);
  return lengths[Math.floor(lengths.length / 2)];
}

/** From the run's progress, or else from its job's history. Undefined where neither tells, or it already takes longer. */
export function timeRemaining(
  store: Store,
  { progress, workedMs, jobId, hook, stopReason, spec }: Attempt,
): number | undefined {
  if (hook ?? stopReason) return undefined;
  // A step's progress is not that of the whole.
  const fraction = spec.steps ? 0 : (progress?.fraction ?? 0);
  const isSettled = fraction >= SETTLED.fraction && workedMs >= SETTLED.ms;
  const left = (isSettled ? workedMs / fraction : (usualLength(store, jobId) ?? 0)) - workedMs;
  return left > 0 ? left : undefined;
}
