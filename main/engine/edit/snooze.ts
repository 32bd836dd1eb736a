import { endIfDoomed, repeats } from '../life/graph.js';
import { type Job, agendaOf, isFinished } from '../life/job.js';
import { awaitNextCause } from '../life/round.js';
import { finish, replan } from '../life/save.js';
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

function setSnooze(turn: Turn, job: Job, next: Snooze): void {
  // A run that was asked for by hand would otherwise go ahead.
  const { request } = agendaOf(job);
  transition(job, { type: 'plan', snooze: next, request: request && { ...request, cause: 'trigger' } });
  if (job.state.is === 'retrying') transition(job, { type: 'amend', round: { cause: 'schedule' } });
  replan(turn, job);
}

/** Moves the next run to `until`, in place of all that were due before. That may be sooner, or revive the job. */
export function snooze(turn: Turn, job: Job, until: number): void {
  if (isFinished(job)) revive(turn, job);
  setSnooze(turn, job, { until, isRun: job.state.is !== 'blocked' });
}

/** Keeps a job from starting before `until`. Nothing runs sooner or more often for it. */
export function postpone(turn: Turn, job: Job, until: number): void {
  if (isFinished(job)) return;
  const { snooze: current } = agendaOf(job);
  setSnooze(turn, job, { until: Math.max(until, current?.until ?? 0), isRun: current?.isRun ?? false });
}

export function endSnooze(turn: Turn, job: Job): void {
  if (!agendaOf(job).snooze) return;
  transition(job, { type: 'plan', snooze: undefined });
  if (job.state.is !== 'waiting' || nextWindow(job)) return replan(turn, job);
  // Only the snooze had revived it.
  if (!job.last || repeats(turn.store, job)) return awaitNextCause(turn, job);
  finish(turn, job, job.last);
  // Jobs that were put after it meanwhile would wait for ever.
  for (const edge of turn.store.edges.children(job.id)) {
    const child = edge.ready ? undefined : turn.store.jobs.get(edge.child);
    if (child?.state.is === 'blocked') endIfDoomed(turn, child, [job]);
  }
}

/** A reminder that has been shown, which Snooze shows again. */
export const isShownReminder = ({ spec, state, last }: Job): boolean =>
  spec.remind !== undefined && (state.is === 'asking' || (state.is === 'succeeded' && last !== undefined));
