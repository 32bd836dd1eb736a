import { consumeParents, isFollower, repeats } from '../life/graph.js';
import { takeMessage } from '../life/inbox.js';
import { type Job, roundOf } from '../life/job.js';
import { awaitNextCause } from '../life/round.js';
import { isEnqueued } from '../life/state.js';
import { occurrenceAfter, snoozedUntilOf } from '../life/timing.js';
import { transition } from '../life/transition.js';
import type { Turn } from '../turn.js';
import { dropRun } from './cancel.js';
import { holdOf } from './snooze.js';

/** Drops a repeating job's next run, whether it is due or still to come. */
export function skipNext(turn: Turn, job: Job): void {
  const { store, now, zone } = turn;
  const { state } = job;
  if (!isEnqueued(state) || !repeats(store, job)) return;
  const { nextOccurrence, request } = state.agenda;
  const snoozedUntil = snoozedUntilOf(job, now);
  const isDue = state.ready ?? roundOf(job) ?? request;
  if (isDue && snoozedUntil === undefined) return dropRun(turn, job);
  // A snoozed run stands for all that were due before it.
  const skipped = nextOccurrence && Math.max(snoozedUntil ?? nextOccurrence, nextOccurrence - 1, now);
  if (state.is === 'waiting') takeMessage(store, job);
  if (state.is === 'waiting' && isFollower(store, job)) consumeParents(turn, job);
  if (state.is === 'retrying') transition(job, { type: 'release' });
  transition(job, {
    type: 'plan',
    nextOccurrence: skipped === null ? null : occurrenceAfter(job, skipped, zone),
    request: undefined,
    snooze: holdOf(job),
  });
  awaitNextCause(turn, job);
}
