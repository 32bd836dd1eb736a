import { sameData } from '../../base/data.js';
import { HOUR } from '../../base/units.js';
import { reminderOf } from '../../kinds/index.js';
import { changeJob, finish } from '../life/change.js';
import { repeats, rootCauses } from '../life/graph.js';
import { type Draft, type Job, agendaOf, isFinished } from '../life/job.js';
import { refuseRetired } from '../life/linked.js';
import { awaitNextCause } from '../life/round.js';
import { passOnResult } from '../life/spread.js';
import type { Snooze } from '../life/state.js';
import { nextWindow } from '../life/timing.js';
import { transition } from '../life/transition.js';
import type { Turn } from '../turn.js';
import { revive } from './run.js';

/** What is left of a snooze once its run is dropped: the job still does not start before its end. */
export function holdOf(job: Job): Snooze | undefined {
  const { snooze: current } = agendaOf(job);
  return current && { until: current.until, isRun: false };
}

const countsOf = ({ generation, runCount }: Job) => ({ generation, runCount });

function setSnooze(job: Draft, next: Snooze): void {
  // A run that was asked for by hand would otherwise go ahead.
  const { request } = agendaOf(job);
  transition(job, { type: 'plan', snooze: next, request: request && { ...request, cause: 'trigger' } });
  if (job.state.is === 'retrying') transition(job, { type: 'amend', round: { cause: 'schedule' } });
}

/** Moves the next run to `until`, in place of all that were due before. That may be sooner, or revive the job. */
export function snooze(turn: Turn, job: Job, until: number): void {
  for (const cause of rootCauses(turn.store, job)) refuseRetired(cause);
  const revived = isFinished(job) ? countsOf(job) : agendaOf(job).snooze?.revived;
  changeJob(turn, job, (draft) => {
    if (isFinished(job)) revive(turn, draft);
    setSnooze(draft, { until, isRun: job.state.is !== 'blocked', revived });
  });
}

/** Keeps a job from starting before `until`. Nothing runs sooner or more often for it, unless it `mayShorten` the user's own snooze. */
export function postpone(turn: Turn, job: Job, until: number, { mayShorten = false } = {}): void {
  if (isFinished(job)) return;
  const { snooze: current } = agendaOf(job);
  const atLeast = current && (current.isOwn || !mayShorten) ? current.until : 0;
  const next = { isRun: false, ...current, isOwn: undefined, until: Math.max(until, atLeast) };
  changeJob(turn, job, (draft) => setSnooze(draft, next));
}

/** A job that only the snooze had revived is finished again, unless it has been edited or run since. */
export function endSnooze(turn: Turn, job: Job): void {
  const { snooze: current, request } = agendaOf(job);
  if (!current) return;
  const isUntouched = !request && sameData(current.revived, countsOf(job));
  changeJob(turn, job, (draft) => {
    transition(draft, { type: 'plan', snooze: undefined });
    if (job.state.is !== 'waiting' || (nextWindow(job) && !isUntouched)) return;
    if (!job.last || (repeats(turn.store, job) && !isUntouched)) return awaitNextCause(turn, draft);
    finish(turn, draft, job.last);
    passOnResult(turn, job);
  });
}

/** A reminder that has been shown, which Snooze shows again. One that repeats counts as that for an hour. */
export function isShownReminder({ spec, state, last, lastSuccessAt = -Infinity }: Job, now: number): boolean {
  if (!reminderOf(spec)) return false;
  if (state.is === 'waiting') return now - lastSuccessAt < HOUR;
  return state.is === 'asking' || (state.is === 'succeeded' && last !== undefined);
}
