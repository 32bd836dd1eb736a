import { type Json, carryList } from '../../base/data.js';
import { LullError } from '../../base/errors.js';
import { millis } from '../../base/units.js';
import { boundsOf } from '../life/calendar.js';
import { arm, armOrBlock, isFollower, reviveDescendants, rootCauses, spreadEnd } from '../life/graph.js';
import { storeMessage, takeMessage } from '../life/inbox.js';
import { type Job, isFinished } from '../life/job.js';
import { slotAfter, slotAfterStart } from '../life/timing.js';
import { recurs } from '../spec.js';
import { type Turn, finish, replan, save, stopRun } from '../turn.js';

/* What a person or a trigger can do to a stored job. */

function refuseBeforeParents({ store }: Turn, job: Job): void {
  const pending = store.edges.parents(job.id).find((edge) => edge.output === undefined);
  const parent = pending && store.jobs.get(pending.parent);
  if (parent)
    throw new LullError('failed', `"${job.spec.name}" cannot run before "${parent.spec.name}" has succeeded`);
}

/** Makes a blocked or finished job runnable, without anything due yet. Does not save. */
function wake(turn: Turn, job: Job): void {
  if (job.state === 'enqueued' || job.state === 'running') return;
  refuseBeforeParents(turn, job);
  arm(turn, job);
  if (!job.repeats || isFollower(job)) job.slot = null;
  turn.effects.push({ type: 'defined', id: job.id });
}

/** Runs a job now. For one that failed because an ancestor did, that means running the ancestor. */
export function runNow(turn: Turn, target: Job, force: boolean): void {
  for (const job of rootCauses(turn.store, target)) {
    const wasFinished = isFinished(job.state);
    if (job.state === 'running' && !job.repeats) continue;
    wake(turn, job);
    if (job.round && job.state !== 'running')
      job.round = { ...job.round, cause: 'manual', force, dueAt: turn.now };
    else job.request = { ...job.request, cause: 'manual', at: turn.now, force };
    replan(turn, job);
    if (wasFinished) reviveDescendants(turn, job);
  }
}

export function cancel(turn: Turn, target: Job): void {
  // An earlier cancel of the same batch may have reached it.
  const job = turn.store.jobs.get(target.id);
  if (!job) return;
  if (!isFinished(job.state)) {
    stopRun(turn, job, 'cancelled');
    finish(turn, job, { result: 'cancelled' });
  }
  spreadEnd(turn, job, 'cancelled');
}

/** Ends the run under way, or drops the one that is due. A repeating job keeps its schedule. */
export function cancelOccurrence(turn: Turn, job: Job, message?: string): void {
  if (isFinished(job.state) || (job.repeats && job.state === 'blocked')) return;
  stopRun(turn, job, 'cancelled');
  if (!job.repeats) {
    finish(turn, job, { result: 'cancelled', message });
    return spreadEnd(turn, job, 'cancelled');
  }
  if (job.state === 'running') return;
  if (!job.round && job.ready) job.slot = slotAfterStart(job, turn.now, turn.zone);
  if (!job.round && !job.question) takeMessage(turn.store, job);
  job.round = job.request = job.question = job.retryMessage = job.demoted = undefined;
  if (isFollower(job)) {
    consumeParents(turn, job);
    armOrBlock(turn, job);
  }
  replan(turn, job);
}

/** Drops a repeating job's next run, whether it is due or still to come. */
export function skipNext(turn: Turn, job: Job): void {
  if (!job.repeats || job.state !== 'enqueued') return;
  const { slot, snoozedUntil } = job;
  const isDue = job.ready ?? job.round ?? job.request;
  job.snoozedUntil = undefined;
  if (isDue && snoozedUntil === undefined) return cancelOccurrence(turn, job);
  // A snoozed run stands for all that were due before it.
  if (slot !== null) job.slot = slotAfter(job, Math.max(snoozedUntil ?? slot, slot - 1, turn.now), turn.zone);
  job.round = job.request = job.retryMessage = undefined;
  replan(turn, job);
}

/** Finishes a job whose `until` passed while it was waiting. */
export function expire(turn: Turn, job: Job): void {
  if (job.repeats)
    return finish(turn, job, job.last ?? { result: 'cancelled', message: 'its schedule has ended' });
  cancelOccurrence(turn, job, 'it could not start before its "until"');
}

/** Marks the outputs of a follower's repeating parents as used, so that it waits for their next success. */
export function consumeParents({ store }: Turn, job: Job): void {
  for (const edge of store.edges.parents(job.id)) {
    if (edge.ready && store.jobs.get(edge.parent)?.repeats) store.edges.update({ ...edge, ready: false });
  }
}

/** A paused job does not start by itself. A run under way goes on. */
export function setPaused(turn: Turn, job: Job, paused: boolean): void {
  if (job.paused === paused) return;
  job.paused = paused;
  if (!paused && job.spec.on) job.listensSince = turn.now;
  save(turn, job);
  if (job.spec.on) turn.effects.push({ type: 'defined', id: job.id });
}

/** Moves the next run to `until`, in place of all that were due before; null takes that back. */
export function snooze(turn: Turn, job: Job, until: number | null): void {
  if (until === null) {
    if (job.snoozedUntil === undefined) return;
    job.snoozedUntil = undefined;
    const nothingLeft = job.state === 'enqueued' && job.slot === null && !job.round && !job.request;
    if (nothingLeft && !job.question && !job.repeats && job.last) return finish(turn, job, job.last);
    return replan(turn, job);
  }
  if (isFinished(job.state)) wake(turn, job);
  job.snoozedUntil = until;
  if (job.request) job.request.cause = 'trigger';
  if (job.round && job.state !== 'running') job.round.cause = 'schedule';
  replan(turn, job);
}

/**
 * Asks for one run. Triggers that come before it starts join it: the latest input wins, changed paths add up.
 * With `each` the input is stored for a run of its own, also while the job is paused.
 */
export function trigger(turn: Turn, job: Job, input?: Json, each = false): boolean {
  if (each ? isFinished(job.state) : job.paused || (job.state !== 'enqueued' && job.state !== 'running'))
    return false;
  const [from, until] = boundsOf(job.spec, turn.zone);
  if (turn.now < from || turn.now > until) return false;
  const pending = job.request;
  const at = turn.now + (recurs(job.spec) ? 0 : millis(job.spec.delay));
  if (each) storeMessage(turn.store, job, input ?? {});
  job.request = each
    ? (pending ?? { cause: 'trigger', at })
    : {
        cause: 'trigger',
        at,
        ...pending,
        merged: pending && (pending.merged ?? 0) + 1,
        input: input === undefined ? pending?.input : carryList(pending?.input, input, 'paths'),
      };
  job.plannedAt = turn.now;
  save(turn, job);
  return true;
}

/** Fires the jobs that wait for an event, and gives them. If one of them must refuse it, none gets it. */
export const emitEvent = (turn: Turn, event: string, data?: Json): Job[] =>
  turn.store.jobs.triggeredBy('event', event).filter((job) => {
    const each = job.spec.on?.some(
      (one) => typeof one === 'object' && 'event' in one && one.event === event && one.each,
    );
    return trigger(turn, job, data, each);
  });
