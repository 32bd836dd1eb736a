import { endsWithSchedule } from '../spec.js';
import type { Turn } from '../turn.js';
import { alertOfFailure, alertOfSuccess } from './alerts.js';
import { armOrBlock, isFollower, repeats, spreadEnd } from './graph.js';
import { noteTold } from './health.js';
import { type Job, agendaOf } from './job.js';
import { queuePing } from './pings.js';
import { type Said, summaryOf } from './run.js';
import { finish, replan } from './save.js';
import type { FinalState } from './state.js';
import { nextWindow } from './timing.js';
import { transition } from './transition.js';

/* How a round ends, with a result or without. */

/** Counts a result, and stores who is to hear of it. Does not save. */
export function noteResult(turn: Turn, job: Job, result: FinalState, said: Said): void {
  const { message, warning } = said;
  if (result === 'cancelled') return;
  queuePing(turn, job, result);
  if (result === 'failed') {
    if (!job.failures) noteTold(job, turn.now);
    job.failures += 1;
    job.failure = { at: turn.now, message };
    return alertOfFailure(turn, job, summaryOf(said));
  }
  const cleared = {
    failure: undefined,
    overdueWarned: undefined,
    sparedUntil: undefined,
    pausedMs: undefined,
    told: undefined,
    earlyStart: undefined,
  };
  Object.assign(job, cleared, { failures: 0, lastSuccessAt: turn.now, warning });
  if (job.unready) noteTold(job, turn.now);
  alertOfSuccess(turn, job, summaryOf(said));
}

/** Gives a job whose round or question is over its result, and finishes it if nothing more is to come. */
export function endRound(turn: Turn, job: Job, result: FinalState, said: Said = {}): void {
  const { message, warning } = said;
  noteResult(turn, job, result, said);
  transition(job, { type: 'release' });
  // A schedule with an end finishes with its last run.
  const canEnd = !repeats(turn.store, job) || endsWithSchedule(job.spec);
  if (canEnd && !nextWindow(job)) {
    finish(turn, job, { result, message, warning, hasLapsed: endsWithSchedule(job.spec) || undefined });
    if (result !== 'succeeded') spreadEnd(turn, job, result);
    return;
  }
  job.last = { result, message, warning, at: turn.now };
  awaitNextCause(turn, job);
}

/** Saves a waiting job. A follower that nobody has asked to run goes back to waiting for its parents. */
export function awaitNextCause(turn: Turn, job: Job): void {
  if (job.state.is === 'waiting' && !agendaOf(job).request && isFollower(turn.store, job))
    armOrBlock(turn, job);
  replan(turn, job);
}

/** For a job whose question was edited into other work. One that runs only once does that work instead. */
export function withdrawQuestion(turn: Turn, job: Job): void {
  transition(job, { type: 'release' });
  // A snooze is no occurrence: it may be taken back.
  if (!repeats(turn.store, job) && agendaOf(job).nextOccurrence === null)
    transition(job, { type: 'plan', nextOccurrence: turn.now });
  awaitNextCause(turn, job);
}
