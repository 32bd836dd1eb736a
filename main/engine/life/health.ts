import { DAY, SECOND, millis } from '../../base/units.js';
import { NEEDS } from '../../catalog/needs/index.js';
import { leastGapOf, recurs } from '../spec.js';
import { type Job, agendaOf, isFinished } from './job.js';
import type { Health } from './state.js';
import { jitterOf, occurrenceAfter } from './timing.js';

/* The one rule for whether a job is well. Everything that shows a job's health asks here. */

/** Health without `overdue`, which alone depends on the time. */
export type Trouble = Exclude<Health, 'overdue' | 'good'>;

const OVERDUE_AFTER = { occurrences: 3, atLeast: 3 * DAY };
const RECALL_AFTER = { first: 3 * DAY, later: 7 * DAY };

/** A network that is just connecting has no name for a moment. */
const TELL_OF_UNREAD_AFTER = 10 * SECOND;

export const STARTED_EARLY = 'a wrong clock started it early, and it will not run again at its time';

const isOutOfUse = (job: Job): boolean => job.isTrial === true || job.state.is === 'retired';

/** In fixed words, which may leave the machine. */
export const describeUnread = ({ unread }: Job): string | undefined =>
  unread &&
  `the system does not tell ${NEEDS[unread.need].guards}, so the job waits; to run it without knowing, give it "whenUnknown: run", which the editor has under More policies`;

/** What a job lacks to work at all, and what to do about that. */
export const lackOf = (job: Job): string | undefined => job.unready ?? describeUnread(job);

/** When the user is to hear that a need cannot be read; Infinity for never, or not again. */
export const tellsOfUnreadAt = (job: Job): number =>
  job.unread && !job.told?.ofUnread && !job.paused && !isFinished(job) && !isOutOfUse(job)
    ? job.unread.since + TELL_OF_UNREAD_AFTER
    : Infinity;

export function troubleOf(job: Job): Trouble | null {
  if (isOutOfUse(job)) return null;
  if (job.failures > 0 || job.last?.result === 'failed') return 'failing';
  if ((job.unready ?? job.unread) && !isFinished(job)) return 'unready';
  return job.warning ? 'warning' : null;
}

/** For a job with a schedule and no `overdue` key. Time that it was paused or snoozed for does not count. */
function overdueByDefault(job: Job, zone: string, horizon: number): number | null {
  const { spec, lastSuccessAt } = job;
  const since = Math.max(lastSuccessAt ?? job.createdAt, job.anchor) + (job.pausedMs ?? 0);
  // A run may come early, within its window. The occurrence that it stood for is not a missed one.
  let time: number | null = lastSuccessAt === undefined ? since - 1 : since + leastGapOf(spec);
  time = Math.max(time, job.anchor + millis(spec.delay) - 1);
  if (since + OVERDUE_AFTER.atLeast > horizon) return null;
  for (let count = 0; count < OVERDUE_AFTER.occurrences && time !== null; count++)
    time = time > horizon ? null : occurrenceAfter(job, time, zone);
  if (time === null) return null;
  const snoozeEnds = agendaOf(job).snooze?.until ?? 0;
  return Math.max(time + jitterOf(job, time), since + OVERDUE_AFTER.atLeast, snoozeEnds + DAY);
}

/** From when the job is overdue unless it succeeds first; null for never. Past `horizon` it need not look. */
export function overdueFrom(job: Job, zone: string, horizon = Infinity): number | null {
  const { spec, state } = job;
  const isSettled = state.is === 'succeeded' || state.is === 'cancelled';
  if (job.paused || isSettled || isOutOfUse(job) || spec.overdue === 'none') return null;
  if (spec.overdue) return (job.lastSuccessAt ?? job.createdAt) + millis(spec.overdue);
  return recurs(spec) && !isFinished(job) ? overdueByDefault(job, zone, horizon) : null;
}

export function healthOf(job: Job, now: number, zone: string): Health {
  const trouble = troubleOf(job);
  if (trouble === 'failing') return trouble;
  return (overdueFrom(job, zone, now) ?? Infinity) <= now ? 'overdue' : (trouble ?? 'good');
}

/** When the user is next to be told: that it has turned overdue, or that its trouble has lasted. */
export function nextTelling(job: Job, overdue: number | null): number | null {
  const { told } = job;
  const turnsOverdue =
    overdue === null || job.overdueWarned ? Infinity : Math.max(overdue, job.sparedUntil ?? 0);
  const trouble = troubleOf(job);
  const lasts = trouble === 'failing' || trouble === 'unready' || (job.overdueWarned && overdue !== null);
  const recall =
    told && lasts && !job.paused && !isFinished(job)
      ? told.at + (told.count > 1 ? RECALL_AFTER.later : RECALL_AFTER.first)
      : Infinity;
  const early = job.earlyStart === 'untold' ? (job.lastStart ?? job.createdAt) : Infinity;
  const next = Math.min(turnsOverdue, recall, tellsOfUnreadAt(job), early);
  return next === Infinity ? null : next;
}

/** Does not save. */
export function noteTold(job: Job, now: number, isRecall = false): void {
  job.told = { at: now, count: isRecall ? (job.told?.count ?? 0) + 1 : 1, ofUnread: job.told?.ofUnread };
}
