import { HOUR } from '../../base/units.js';
import { type Job, readyOf } from '../life/job.js';
import { gateOf } from '../life/place.js';
import type { Store } from '../tables.js';
import { checkGate, type Situation } from '../dispatch/obstacle.js';

/** A laptop that was off for a week should not complain of the jobs that it is about to catch up on. */
export const TIME_TO_CATCH_UP = HOUR;

export function isOnItsWay(store: Store, job: Job, { held, signals }: Situation): boolean {
  if (job.state.is === 'running') return true;
  const isHeld = held || checkGate(gateOf(store, job), signals).some(({ status }) => status === 'unmet');
  return readyOf(job) !== undefined && !isHeld;
}

/** A job with its own `overdue` is not spared, but told of at once. Its hour counts from then. */
const catchesUpUntil = ({ health: { sparedUntil, told } }: Job): number =>
  sparedUntil ?? (told?.count === 1 ? told.at + TIME_TO_CATCH_UP : 0);

/** Whether a job has just turned overdue, and is about to mend that by itself. */
export function isAnyCatchingUp(store: Store, now: number, situation: Situation): boolean {
  // Just after a sleep, the engine has yet to look at them.
  if ((store.queue.deadlines(now).tell ?? Infinity) <= now) return true;
  return store.jobs
    .list({ health: ['overdue'], now })
    .some((job) => catchesUpUntil(job) > now && isOnItsWay(store, job, situation));
}
