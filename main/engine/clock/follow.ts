import { isStoreError } from '../../base/errors.js';
import { logError } from '../../base/own-log.js';
import { HOUR } from '../../base/units.js';
import { pinAgain } from '../edit/pin.js';
import { forgetAlerts } from '../health/alerts.js';
import { wallSchedules } from '../life/calendar.js';
import { changeJob, retimeJob } from '../life/change.js';
import { healthOf, overdueFrom, setHealth } from '../health/rule.js';
import { type Draft, type Job, agendaOf, isActive, isFinished, isRetired, readyOf } from '../life/job.js';
import { scheduleFrom } from '../life/least-gap.js';
import { reviveDescendants } from '../life/spread.js';
import { firstOccurrence, nextCalendarOccurrence } from '../life/timing.js';
import { transition } from '../life/transition.js';
import { isByCalendar, recurs } from '../spec.js';
import type { Turn } from '../turn.js';
import type { Moves } from './moves.js';
import { type Shift, clockChangeOf, latestAfter } from './shift.js';
import { moveJobTimes, moveMetaTimes } from './stored-times.js';
import { giveBackTime, runsSinceLeap } from './used-early.js';

/* Puts the store right after the clock has been set. That is rare, so it may read every job. */

/** As in Vixie cron, a clock set back by less than this does not repeat a job with a fixed hour. */
const SMALL_SETBACK = 3 * HOUR;

/** For a job whose next occurrence was worked out by the old clock, and was yet to come. */
function planAnew({ now, zone }: Turn, job: Draft, shift: Shift, before: Job): void {
  const { spec } = job;
  const hasFixedHour = isByCalendar(spec) && !wallSchedules(job, zone).some(({ hourly }) => hourly);
  let nextOccurrence = firstOccurrence(spec, spec.at && !recurs(spec) ? job.plannedAt : job.anchor, zone);
  if (hasFixedHour && job.runCount && shift.by < 0 && before.plannedAt - now < SMALL_SETBACK)
    nextOccurrence = agendaOf(before).nextOccurrence;
  else if (recurs(spec)) {
    const next = nextCalendarOccurrence(job, shift.expected + shift.by, zone);
    nextOccurrence = next && Math.max(next, nextOccurrence ?? next);
  }
  transition(job, { type: 'plan', ...scheduleFrom(job, nextOccurrence, agendaOf(job).gapFrom, zone) });
}

/** Takes up a job that only the wrong clock had put past its time or its `until`. */
function reviveLapsed(turn: Turn, job: Job): void {
  const { now, zone } = turn;
  const { spec, last } = job;
  const next = recurs(spec)
    ? nextCalendarOccurrence(job, now, zone)
    : firstOccurrence(spec, job.anchor, zone);
  if (next === null || next <= now || turn.store.edges.hasUnready(job.id)) return;
  changeJob(turn, job, (draft) => {
    draft.last = last && last.result !== 'cancelled' ? { ...last, hasLapsed: undefined } : undefined;
    transition(draft, { type: 'arm', nextOccurrence: next });
  });
  reviveDescendants(turn, job);
}

/** Forgets that the job was overdue, if only the wrong clock made it so. It is news again when it really is. */
function forgetFalseAlarm({ now, zone }: Turn, job: Draft): void {
  if ((overdueFrom(job, zone) ?? Infinity) <= now) return;
  if (job.health.isOverdueTold) forgetAlerts(job, ({ event }) => event === 'overdue');
  setHealth(job, { isOverdueTold: undefined, sparedUntil: undefined });
  if (healthOf(job, now, zone) === 'good') setHealth(job, { told: undefined });
}

function followShift(turn: Turn, job: Draft, shift: Shift, { past }: Moves): void {
  const before = { ...job };
  const isPlanMoved = job.plannedAt > shift.after;
  // A deadline that was worked out before the clock went wrong is right as it is.
  const deadline = (time: number) => (isPlanMoved || time <= shift.expected ? shift.move(time) : time);
  const { nextOccurrence: next, covered } = agendaOf(job);
  job.spec = pinAgain(job, past, turn.zone);
  moveJobTimes(job, { past, deadline });
  if (isActive(job) && next !== null) {
    // One that the wrong clock made due goes back to waiting for its time.
    if (!isPlanMoved || next <= shift.after) transition(job, { type: 'plan', nextOccurrence: next, covered });
    else if (next > shift.expected) planAnew(turn, job, shift, before);
  } else if (isActive(job) && isPlanMoved && recurs(job.spec) && job.spec.until) {
    planAnew(turn, job, shift, before);
  }
  // A pause that spanned the jump has counted all of it.
  const sinceSuccess = latestAfter(shift, turn.now) - (job.lastSuccessAt ?? job.createdAt);
  const { pausedMs } = job.health;
  if (pausedMs) setHealth(job, { pausedMs: Math.max(0, Math.min(pausedMs, sinceSuccess)) });
  forgetFalseAlarm(turn, job);
  if (!readyOf(job)) return;
  transition(job, { type: 'promote', ready: undefined });
  job.plannedAt = turn.now;
}

/** Notes a leap of the clock, and moves the stored times where it has been set. Gives the shifts, in their order. */
export function followClock(turn: Turn, expected: number): Shift[] {
  const { store, now } = turn;
  const change = clockChangeOf(store, expected, now);
  if (!change) return [];
  const { shift, record } = change;
  return store.transaction(() => {
    if (shift) moveAll(turn, shift);
    store.setMeta('clock', record);
    const shifts = shift ? [shift, ...followClock(turn, expected + shift.by)] : [];
    store.setMeta('lastEdited', now);
    return shifts;
  });
}

function moveAll(turn: Turn, shift: Shift): void {
  const { store } = turn;
  const latest = latestAfter(shift, turn.now);
  const moves: Moves = { past: (time) => Math.min(latest, shift.move(time)), deadline: shift.move };
  const jobs = store.jobs.list({});
  const runs = runsSinceLeap(store, shift.undoesLeap ? jobs : [], shift);
  moveMetaTimes(store, moves);
  store.moveTimes(shift.after, moves);
  // Where all times move, it may be the new clock that is wrong.
  const wrongFrom = shift.after === -Infinity ? Infinity : shift.after;
  const lapsed = jobs.filter(
    (job) => job.last?.hasLapsed && job.last.at > wrongFrom && isFinished(job) && !isRetired(job),
  );
  for (const job of jobs)
    unlessBroken(job, () => retimeJob(turn, job, (draft) => followShift(turn, draft, shift, moves)));
  for (const job of lapsed) unlessBroken(job, () => reviveLapsed(turn, job));
  for (const job of jobs)
    if (runs.has(job.id)) unlessBroken(job, () => giveBackTime(turn, job.id, runs, shift));
}

/** A job that cannot be planned must not keep the others on the wrong clock. The next turn fails it. */
function unlessBroken(job: Job, change: () => void): void {
  try {
    change();
  } catch (error) {
    if (isStoreError(error)) throw error;
    logError(`moving the times of "${job.spec.name}"`, error);
  }
}
