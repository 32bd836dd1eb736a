import { HOUR } from '../../base/units.js';
import { cancelOccurrence } from '../edit/manage.js';
import { wallSchedules } from '../life/calendar.js';
import type { Job } from '../life/job.js';
import { firstSlot, nextCalendarSlot, slotAfter, slotWindow } from '../life/timing.js';
import { isByCalendar, recurs } from '../spec.js';
import { type Turn, replan, save, unfinished } from '../turn.js';

/* What becomes of stored deadlines when time does not simply pass. These are rare, so they may read every job. */

/** As in Vixie cron, a clock set back by less than this does not repeat a job with a fixed hour. */
const SMALL_SETBACK = 3 * HOUR;

const waitingJobs = (turn: Turn): Job[] =>
  turn.store.jobs.list({ states: ['enqueued', 'running', 'blocked'] });

/** Pulls back the deadlines that were worked out at a time that now lies in the future. */
export function afterClockSetBack(turn: Turn): void {
  const { now, zone } = turn;
  for (const job of waitingJobs(turn)) {
    const { spec } = job;
    const setback = job.plannedAt - now;
    // One that the wrong clock made ready goes back to waiting for its time.
    if (setback <= 0) {
      if (job.ready) replan(turn, job);
      continue;
    }
    if (job.round) job.round.dueAt -= setback;
    if (job.request) job.request.at -= setback;
    if (job.snoozedUntil !== undefined) job.snoozedUntil -= setback;
    if (job.lastStart !== undefined && job.lastStart > now) job.lastStart = undefined;
    if (job.lastSuccessAt !== undefined) job.lastSuccessAt = Math.min(job.lastSuccessAt, now);
    job.createdAt = Math.min(job.createdAt, now);
    const begun = job.runCount > 0 && recurs(spec);
    const hasFixedHour = isByCalendar(spec) && !wallSchedules(job, zone).some(({ hourly }) => hourly);
    if (job.slot !== null && !begun) {
      job.anchor = Math.min(job.anchor, now);
      job.slot = firstSlot(spec, job.anchor, zone);
    } else if (job.slot !== null && (!hasFixedHour || setback >= SMALL_SETBACK)) {
      job.slot = slotAfter(job, now, zone);
    }
    replan(turn, job);
  }
  const hold = turn.store.getMeta('hold');
  const setback = (turn.store.getMeta('lastSeen') ?? now) - now;
  if (typeof hold === 'number' && setback > 0) turn.store.setMeta('hold', hold - setback);
}

/** Moves the jobs that go by the machine's wall clock. One that is due already stays due. */
export function afterZoneChange(turn: Turn): void {
  for (const job of waitingJobs(turn)) {
    const { spec, slot } = job;
    if (slot === null || slot <= turn.now || spec.timezone || !(isByCalendar(spec) || (spec.at ?? spec.from)))
      continue;
    job.slot = recurs(spec)
      ? nextCalendarSlot(job, turn.now, turn.zone)
      : firstSlot(spec, job.anchor, turn.zone);
    replan(turn, job);
  }
}

/** Drops the occurrences of `missed: skip` jobs that fell after `from` and before `until`, while Lull was away. */
export function skipMissed(turn: Turn, from: number, until: number, wasAsleep: boolean): void {
  for (const job of unfinished(turn.store.jobs.skippingMissed())) {
    if (wasAsleep && job.spec.missed === 'skip-if-off') continue;
    if (job.slot === null || job.snoozedUntil !== undefined) continue;
    const { ends } = slotWindow(job, job.slot);
    const dueBefore = job.ready !== null && !job.round && (job.ready === 'due' || ends <= from);
    if (ends >= until || dueBefore) continue;
    if (recurs(job.spec)) {
      job.slot = slotAfter(job, until - 1, turn.zone);
      if (job.round ?? job.request) save(turn, job);
      else replan(turn, job);
    } else if (!job.request) {
      cancelOccurrence(turn, job, 'its time passed while the computer was asleep or off');
    }
  }
}
