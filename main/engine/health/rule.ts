import { DAY, SECOND, millis } from '../../base/units.js';
import type { Problem } from '../../catalog/problems.js';
import { leastGapOf, recurs } from '../spec.js';
import { type Finder, type HealthRecord, type StoredProblem, firstFoundBy, untoldBy } from './record.js';
import { type Draft, type Job, agendaOf, isFinished } from '../life/job.js';
import type { Health } from '../life/state.js';
import { jitterOf, occurrenceAfter } from '../life/timing.js';
import { destinationsOf, hasDestinations, servedAlone } from '../destinations/list.js';

/* The one rule for whether a job is well. Everything that shows a job's health asks here. */

/** Health without `overdue`, which alone depends on the time. */
export type Trouble = Exclude<Health, 'overdue' | 'good'>;

const WORST_FIRST: Trouble[] = ['failing', 'unready', 'warning'];

const OVERDUE_AFTER = { occurrences: 3, atLeast: 3 * DAY };
const RECALL_AFTER = { first: 3 * DAY, later: 7 * DAY };

/** A network that is just connecting has no name for a moment. */
const TELL_OF_UNREAD_AFTER = 10 * SECOND;

export const STARTED_EARLY: Problem = {
  code: 'started-early',
  summary: 'a wrong clock started it early, and it will not run again at its time',
  detail: null,
  remedy: 'run',
};

/** How bad each finder's problems are. */
export const TROUBLES: Record<Finder, Trouble> = {
  failure: 'failing',
  readiness: 'unready',
  signals: 'unready',
  parent: 'unready',
  warning: 'warning',
  clock: 'warning',
};

const isOutOfUse = (job: Job): boolean => job.isTrial === true || job.state.is === 'retired';

export const hasFailed = (job: Job): boolean => firstFoundBy(job.health, 'failure') !== undefined;

export const hasFailedDestination = ({ health }: Job): boolean =>
  health.problems.some(({ finder, destination }) => finder === 'failure' && destination !== undefined);

/** Those that count. What a finished job lacks no longer does. */
export function standingProblems(job: Job): StoredProblem[] {
  if (isOutOfUse(job)) return [];
  return job.health.problems.filter(({ finder }) => TROUBLES[finder] !== 'unready' || !isFinished(job));
}

/** When the user is to hear that a need cannot be read; Infinity for never, or not again. */
export function tellsOfUnreadAt(job: Job): number {
  const unread = untoldBy(job.health, 'signals');
  const isToBeTold = unread && !job.paused && !isFinished(job) && !isOutOfUse(job);
  return isToBeTold ? unread.since + TELL_OF_UNREAD_AFTER : Infinity;
}

export function troubleOf(job: Job): Trouble | null {
  if (isOutOfUse(job)) return null;
  // A destination that has failed may have been mended or removed since.
  if (job.last?.result === 'failed' && (!job.destinations || isFinished(job))) return 'failing';
  const troubles = standingProblems(job).map(({ finder }) => TROUBLES[finder]);
  return WORST_FIRST.find((trouble) => troubles.includes(trouble)) ?? null;
}

/** For a job with a schedule and no `overdue` key. Time that it was paused or snoozed for does not count. */
function overdueByDefault(job: Job, zone: string, horizon: number): number | null {
  const { spec, lastSuccessAt } = job;
  const since = Math.max(lastSuccessAt ?? job.createdAt, job.anchor) + (job.health.pausedMs ?? 0);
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

const eachAlone = (job: Job): Job[] => destinationsOf(job.spec).map((one) => servedAlone(job, one));

function earliestOverdue(jobs: Job[], zone: string, horizon: number): number | null {
  const times = jobs.flatMap((job) => overdueFrom(job, zone, horizon) ?? []);
  return times.length ? Math.min(...times) : null;
}

/** From when the job is overdue unless it succeeds first; null for never. Past `horizon` it need not look. */
export function overdueFrom(job: Job, zone: string, horizon = Infinity): number | null {
  const { spec, state } = job;
  if (hasDestinations(spec)) return earliestOverdue(eachAlone(job), zone, horizon);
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

/** When a job, or a destination served alone, is to be told of as overdue. */
export const tellsOfOverdueAt = (
  { health: { isOverdueTold, sparedUntil = 0 } }: Job,
  overdue: number | null,
): number => (overdue === null || isOverdueTold ? Infinity : Math.max(overdue, sparedUntil));

/** When the user is next to be told: that it has turned overdue, or that its trouble has lasted. */
export function nextTelling(job: Job, overdue: number | null, zone: string): number | null {
  const { told } = job.health;
  const destinations = eachAlone(job);
  const turnsOverdue = destinations.length
    ? Math.min(...destinations.map((alone) => tellsOfOverdueAt(alone, overdueFrom(alone, zone))))
    : tellsOfOverdueAt(job, overdue);
  const isOverdueTold = (destinations.length ? destinations : [job]).some(
    ({ health }) => health.isOverdueTold,
  );
  const trouble = troubleOf(job);
  const lasts = trouble === 'failing' || trouble === 'unready' || (isOverdueTold && overdue !== null);
  let recall = Infinity;
  if (told && lasts && !job.paused && !isFinished(job))
    recall = told.at + (told.count > 1 ? RECALL_AFTER.later : RECALL_AFTER.first);
  const tellsOfEarlyStart = untoldBy(job.health, 'clock')?.since ?? Infinity;
  const next = Math.min(turnsOverdue, recall, tellsOfUnreadAt(job), tellsOfEarlyStart);
  return next === Infinity ? null : next;
}

/** Changes some fields of a job's health record. */
export function setHealth(job: Draft, changed: Partial<HealthRecord>): void {
  job.health = { ...job.health, ...changed };
}

export function noteTold(job: Draft, now: number, isRecall = false): void {
  setHealth(job, { told: { at: now, count: isRecall ? (job.health.told?.count ?? 0) + 1 : 1 } });
}
