import { HOUR } from '../../base/units.js';
import { dropRun } from '../edit/cancel.js';
import { wallSchedules } from '../life/calendar.js';
import { hasUnusedAnswer } from '../life/graph.js';
import { type Job, agendaOf, readyOf, roundOf } from '../life/job.js';
import { replan, save } from '../life/save.js';
import {
  firstOccurrence,
  nextCalendarOccurrence,
  occurrenceAfter,
  snoozedUntilOf,
  windowOf,
} from '../life/timing.js';
import { transition } from '../life/transition.js';
import { isByCalendar, recurs } from '../spec.js';
import type { Turn } from '../turn.js';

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
      if (readyOf(job)) replan(turn, job);
      continue;
    }
    const round = roundOf(job);
    const { request, snooze, nextOccurrence } = agendaOf(job);
    if (round) transition(job, { type: 'amend', round: { dueAt: round.dueAt - setback } });
    transition(job, {
      type: 'plan',
      request: request && { ...request, at: request.at - setback },
      snooze: snooze && { ...snooze, until: snooze.until - setback },
    });
    if (job.lastStart !== undefined && job.lastStart > now) job.lastStart = undefined;
    if (job.lastSuccessAt !== undefined) job.lastSuccessAt = Math.min(job.lastSuccessAt, now);
    job.createdAt = Math.min(job.createdAt, now);
    const begun = job.runCount > 0 && recurs(spec);
    const hasFixedHour = isByCalendar(spec) && !wallSchedules(job, zone).some(({ hourly }) => hourly);
    if (nextOccurrence !== null && !begun) {
      job.anchor = Math.min(job.anchor, now);
      transition(job, { type: 'plan', nextOccurrence: firstOccurrence(spec, job.anchor, zone) });
    } else if (nextOccurrence !== null && (!hasFixedHour || setback >= SMALL_SETBACK)) {
      transition(job, { type: 'plan', nextOccurrence: occurrenceAfter(job, now, zone) });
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
    const { spec } = job;
    const due = agendaOf(job).nextOccurrence;
    if (due === null || due <= turn.now || spec.timezone || !(isByCalendar(spec) || (spec.at ?? spec.from)))
      continue;
    const nextOccurrence = recurs(spec)
      ? nextCalendarOccurrence(job, turn.now, turn.zone)
      : firstOccurrence(spec, job.anchor, turn.zone);
    transition(job, { type: 'plan', nextOccurrence });
    replan(turn, job);
  }
}

/** Drops the occurrences of `missed: skip` jobs that fell after `from` and before `until`, while Lull was away. */
export function skipMissed(turn: Turn, from: number, until: number, wasAsleep: boolean): void {
  for (const job of turn.store.jobs.skippingMissed()) {
    if (wasAsleep && job.spec.missed === 'skip-if-off') continue;
    const { nextOccurrence, request } = agendaOf(job);
    if (nextOccurrence === null || snoozedUntilOf(job, turn.now) !== undefined) continue;
    const { ends } = windowOf(job, nextOccurrence);
    const ready = readyOf(job);
    const wasDueBefore = ready && !roundOf(job) && (ready === 'due' || ends <= from);
    if (ends >= until || wasDueBefore) continue;
    if (recurs(job.spec)) {
      transition(job, { type: 'plan', nextOccurrence: occurrenceAfter(job, until - 1, turn.zone) });
      if (roundOf(job) ?? request) save(turn, job);
      else replan(turn, job);
    } else if (!request && !(job.paused && ends <= from) && !hasUnusedAnswer(turn.store, job)) {
      dropRun(turn, job, 'its time passed while the computer was asleep or off');
    }
  }
}
