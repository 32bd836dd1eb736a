import { changeJob, finish } from '../life/change.js';
import { isFollower, repeats } from '../life/graph.js';
import { takeMessage } from '../life/inbox.js';
import { type Draft, type Job, isFinished } from '../life/job.js';
import { awaitNextCause, leaveUnanswered } from '../life/round.js';
import { resultBeforeHooks } from '../life/run.js';
import { consumeParents, passOnResult, spreadEnd } from '../life/spread.js';
import { isEnqueued } from '../life/state.js';
import {
  isBusy,
  nextWindow,
  occurrenceAfter,
  occurrenceAfterStart,
  snoozedUntilOf,
  windowOf,
} from '../life/timing.js';
import { transition } from '../life/transition.js';
import { endsWithSchedule } from '../spec.js';
import type { Turn } from '../turn.js';
import { holdOf } from './snooze.js';
import { dropAllDue } from '../destinations/due.js';

/** Finishes a job, and all that come after it. */
export function cancel(turn: Turn, target: Job): void {
  // An earlier cancel of the same batch may have reached it.
  const job = turn.store.jobs.get(target.id);
  if (!job) return;
  if (!isFinished(job))
    changeJob(turn, job, (draft) => {
      leaveUnanswered(turn, draft);
      finish(turn, draft, { result: 'cancelled' });
    });
  spreadEnd(turn, job, 'cancelled');
}

/** Ends the run under way, or drops the one that is due. A repeating job keeps its schedule. */
export function cancelRun(turn: Turn, job: Job): void {
  if (isBusy(job, turn.now)) dropRun(turn, job);
}

/** Drops a job's current or next run. A job that runs only once is cancelled, with `message` as the reason. */
export function dropRun(turn: Turn, job: Job, message?: string): void {
  if (!isFinished(job)) changeJob(turn, job, (draft) => takeRunAway(turn, draft, message));
}

function takeRunAway(turn: Turn, job: Draft, message: string | undefined): void {
  const { store, now, zone } = turn;
  const { state } = job;
  leaveUnanswered(turn, job);
  // Of work that has its result, only the hooks are left to stop.
  const isDecided = state.is === 'running' && resultBeforeHooks(store.runs.get(state.runId)) !== undefined;
  if (!repeats(store, job) && !isDecided) {
    finish(turn, job, { result: 'cancelled', message });
    return spreadEnd(turn, job, 'cancelled');
  }
  if (state.is === 'running') return transition(job, { type: 'abort' });
  dropAllDue(job);
  if (!isEnqueued(state)) return;
  let { nextOccurrence } = state.agenda;
  const dueAt = nextWindow(job)?.ends ?? Infinity;
  // A run that was asked for takes no occurrence with it that is yet to fall due.
  const isOnlyAskedFor =
    state.agenda.request !== undefined && nextOccurrence !== null && windowOf(job, nextOccurrence).ends > now;
  if (state.is !== 'retrying' && (state.ready || dueAt <= now) && !isOnlyAskedFor)
    nextOccurrence = occurrenceAfterStart(job, now, zone);
  // A run that is put off stands for the occurrences before it.
  const isPutOff =
    dueAt > now && (state.is === 'retrying' ? !state.round.isExtra : snoozedUntilOf(job, now) !== undefined);
  if (isPutOff && nextOccurrence !== null && windowOf(job, nextOccurrence).ends < dueAt)
    nextOccurrence = occurrenceAfter(job, dueAt, zone);
  if (state.is === 'waiting') takeMessage(store, job);
  // A round uses its parents' outputs when it begins.
  if (state.is === 'waiting' && isFollower(store, job)) consumeParents(turn, job);
  transition(job, { type: 'release' });
  transition(job, { type: 'plan', nextOccurrence, request: undefined, snooze: holdOf(job) });
  awaitOrExpire(turn, job);
}

/** For a repeating job that has lost a run. If that was the last of its schedule, the job is finished. */
export function awaitOrExpire(turn: Turn, job: Draft): void {
  if (job.state.is === 'waiting' && endsWithSchedule(job.spec) && !nextWindow(job) && !job.inbox)
    expire(turn, job);
  else awaitNextCause(turn, job);
}

/** Drops the run of a job that has no schedule, because its time has passed. */
export function lapse(turn: Turn, job: Draft, message: string): void {
  takeRunAway(turn, job, message);
  if (job.last && isFinished(job)) job.last = { ...job.last, hasLapsed: true };
}

/** Finishes a job whose `until` passed while it was waiting. */
export function expire(turn: Turn, job: Draft): void {
  if (!repeats(turn.store, job)) return lapse(turn, job, 'it could not start before its "until"');
  finish(turn, job, {
    ...(job.last ?? { result: 'cancelled', message: 'its schedule has ended' }),
    hasLapsed: true,
  });
  passOnResult(turn, job);
}
