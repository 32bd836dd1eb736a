import { growingPause } from '../../base/backoff.js';
import { HOUR, MINUTE, SECOND, millis } from '../../base/units.js';
import { countOn } from '../../time/wall-schedule.js';
import { resolveAt } from '../../time/zone.js';
import { type JobSpec, type RetrySpec, isByCalendar, leastGapOf, periodOf, recurs } from '../spec.js';
import { boundsOf, nextByCalendar, type Timed, wallSchedules } from './calendar.js';
import { type Job, agendaOf, isActive, isManual, readyOf, roundOf } from './job.js';
import type { Outcome, Window } from './run.js';
import type { Round } from './state.js';

/* Pure rules for when a job is next due. `zone` is the machine's; a job's own `timezone` wins over it. */

const MAX_DEFAULT_FLEX = 15 * MINUTE;
const MAX_BACKOFF = 5 * HOUR;
const DEFAULT_RETRIES = 5;
const DEFAULT_BACKOFF = 30 * SECOND;
/** A start this long after its time counts that occurrence as missed. */
const LATE = MINUTE;
const MAX_COUNTED = 2000;

/** Where the grid of an `every` job begins: at `at` or `from`, or else when the job does. */
function gridStart({ spec, anchor }: Timed, zone: string): number {
  const origin = spec.at ?? spec.from;
  return origin ? resolveAt(origin, anchor, spec.timezone ?? zone) : anchor + millis(spec.delay);
}

/** The first occurrence of a job that is added, or unblocked, at `anchor`. */
export function firstOccurrence(spec: JobSpec, anchor: number, zone: string): number | null {
  const begin = anchor + millis(spec.delay);
  // With `flex`, the first run is in the first period's window.
  const skipsBeginning = spec.flex !== undefined && !(spec.at ?? spec.from);
  if (recurs(spec)) return occurrenceAfter({ spec, anchor }, skipsBeginning ? begin : begin - 1, zone);
  if (spec.on) return null;
  const [from, until] = boundsOf(spec, zone);
  const occurrence = Math.max(from, spec.at ? resolveAt(spec.at, anchor, spec.timezone ?? zone) : begin);
  return occurrence <= until ? occurrence : null;
}

/** The first occurrence later than `after`; null for a job without a recurring schedule, or past its end. */
export function occurrenceAfter(job: Timed, after: number, zone: string): number | null {
  const { spec } = job;
  if (!recurs(spec)) return null;
  const [from, until] = boundsOf(spec, zone);
  const period = periodOf(spec);
  const since = Math.max(after, from - 1);
  let occurrence: number | null;
  if (period) {
    const begin = gridStart(job, zone);
    const count = Math.floor((since - begin) / period) + 1;
    occurrence = begin + (spec.at ? Math.max(0, count) : count) * period;
  } else {
    occurrence = nextByCalendar(job, since, zone);
  }
  return occurrence !== null && occurrence <= until ? occurrence : null;
}

/** The next time of a job that goes by the calendar, and none that falls within its `delay`. */
export const nextCalendarOccurrence = (job: Job, now: number, zone: string): number | null =>
  occurrenceAfter(job, Math.max(now, job.anchor + millis(job.spec.delay) - 1), zone);

/** How much later an occurrence is. It follows from what is stored, so a restart does not change it. */
export function jitterOf({ spec, createdAt }: Pick<Job, 'spec' | 'createdAt'>, occurrence: number): number {
  if (!spec.jitter) return 0;
  let hash = 0;
  for (const character of `${spec.name} ${createdAt} ${occurrence}.`) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return Math.floor(((hash >>> 0) / 2 ** 32) * millis(spec.jitter));
}

/** Whether a run that starts at `now` is the one for that occurrence. */
export const usesOccurrence = (job: Job, occurrence: number, now: number): boolean =>
  Math.min(windowOf(job, occurrence).opens, occurrence + jitterOf(job, occurrence)) <= now;

/** The occurrence that is left once a run starts, or is dropped, at `now`. */
export function occurrenceAfterStart(job: Job, now: number, zone: string): number | null {
  const occurrence = agendaOf(job).nextOccurrence;
  if (occurrence === null || !recurs(job.spec)) return null;
  if (!usesOccurrence(job, occurrence, now)) return occurrence;
  return occurrenceAfter(job, Math.max(occurrence, now - jitterOf(job, occurrence)), zone);
}

/** An occurrence that comes within the least gap waits for the end of that. */
export const afterGap = (spec: JobSpec, occurrence: number, gapFrom = -Infinity): number =>
  Math.max(occurrence, Math.ceil(gapFrom + leastGapOf(spec)));

/** Whether `until` has passed, by more than a start may take. */
export const isPastUntil = ({ spec }: Job, now: number, zone: string): boolean =>
  spec.until !== undefined && boundsOf(spec, zone)[1] + LATE < now;

export const isExpedited = (job: Job): boolean =>
  Boolean(job.spec.expedited) && !agendaOf(job).demoted && !roundOf(job)?.retries;

export function windowOf(job: Job, occurrence: number): Window {
  const { spec } = job;
  const due = afterGap(spec, occurrence, agendaOf(job).gapFrom) + jitterOf(job, occurrence);
  if (isByCalendar(spec) || isExpedited(job)) return { opens: due, ends: due };
  if (!spec.every) return { opens: due, ends: due + millis(spec.window) };
  // A job that names its times does not start early unless it says so.
  if (spec.flex === undefined && (spec.at ?? spec.jitter)) return { opens: due, ends: due };
  // The run "at once" has no period before it in which to open a window.
  if (occurrence === job.anchor + millis(spec.delay) || (spec.from && job.lastStart === undefined))
    return { opens: due, ends: due };
  const half = millis(spec.every) / 2;
  const flex = spec.flex === undefined ? Math.min(half, MAX_DEFAULT_FLEX) : millis(spec.flex);
  return {
    opens: Math.min(due, Math.ceil(Math.max(due - flex, (job.lastStart ?? -Infinity) + half))),
    ends: due,
  };
}

const exactly = (time: number): Window => ({ opens: time, ends: time });

/** The earlier of the schedule's next window and a trigger's. */
function nextRoundWindow(job: Job): Window | null {
  const { request, nextOccurrence } = agendaOf(job);
  const scheduled = nextOccurrence === null ? null : windowOf(job, nextOccurrence);
  if (!request) return scheduled;
  const ends = request.at + (isExpedited(job) ? 0 : millis(job.spec.window));
  return scheduled && scheduled.ends < ends ? scheduled : { opens: request.at, ends };
}

/** When the job's next attempt is due: by hand, then snooze, then a retry, then trigger or schedule. */
export function nextWindow(job: Job): Window | null {
  const { request, snooze } = agendaOf(job);
  const round = job.state.is === 'retrying' ? job.state.round : undefined;
  if (round?.cause === 'manual') return exactly(round.dueAt);
  if (request?.cause === 'manual' && !round) return exactly(request.at);
  if (snooze?.isRun) return exactly(snooze.until);
  const window = round ? exactly(round.dueAt) : nextRoundWindow(job);
  if (!window || !snooze || window.opens >= snooze.until) return window;
  return { opens: snooze.until, ends: Math.max(window.ends, snooze.until) };
}

/** When the job is next due; in the past for one that is held up. */
export function nextRunOf(job: Job): number | null {
  const isAskedFor = job.state.is === 'running' ? agendaOf(job).request?.cause === 'manual' : isManual(job);
  if (!isActive(job) || (job.paused && !isAskedFor)) return null;
  return nextWindow(job)?.ends ?? null;
}

/** The end of a snooze that makes a difference. One that ends before the job is due anyway makes none. */
export function snoozedUntilOf(job: Job, now: number): number | undefined {
  const { snooze } = agendaOf(job);
  if (!snooze || snooze.isRun) return snooze?.until;
  const window = isActive(job) && !isManual(job) ? nextWindow(job) : null;
  return (window ? window.ends === snooze.until : snooze.until > now) ? snooze.until : undefined;
}

/** Whether the job has a current run: one under way, due, asked for or between attempts, or an open question. */
export function isBusy(job: Job, now: number): boolean {
  if (job.state.is === 'running' || job.state.is === 'asking') return true;
  const next = nextRunOf(job);
  return next !== null && (next <= now || Boolean(readyOf(job) ?? roundOf(job) ?? agendaOf(job).request));
}

/** How many occurrences a first attempt at `now` makes up for. */
export function countMissed(job: Job, start: number, zone: string): number {
  const { spec } = job;
  const occurrence = agendaOf(job).nextOccurrence;
  if (occurrence === null || !recurs(spec) || snoozedUntilOf(job, start) !== undefined) return 0;
  const now = start - jitterOf(job, occurrence);
  if (occurrence > now) return 0;
  const period = periodOf(spec);
  if (period) {
    const onTime = (now - occurrence) % period < Math.min(LATE, period / 2);
    return Math.floor((now - occurrence) / period) + (onTime ? 0 : 1);
  }
  const [schedule, ...others] = wallSchedules(job, zone);
  const until = Math.min(now - LATE, boundsOf(spec, zone)[1]);
  if (schedule && !others.length)
    return occurrence > until ? 0 : 1 + countOn(schedule, occurrence, until, spec.timezone ?? zone);
  // Several calendar events may share a time, so they are counted one by one.
  let missed = 0;
  for (
    let next: number | null = occurrence;
    next !== null && next <= now - LATE;
    next = occurrenceAfter(job, next, zone)
  ) {
    if (++missed === MAX_COUNTED) break;
  }
  return missed;
}

export const retryLimit = (retry: RetrySpec | undefined): number => retry?.times ?? DEFAULT_RETRIES;

/** The wait before retry number `n`, counted from 1. */
export function backoff(retry: RetrySpec | undefined, n: number): number {
  const base = retry?.delay === undefined ? DEFAULT_BACKOFF : millis(retry.delay);
  if (retry?.backoff === 'linear') return Math.min(MAX_BACKOFF, base * n);
  return growingPause({ first: base, longest: MAX_BACKOFF }, n - 1);
}

type RetriedRound = Pick<Round, 'retries'> & Partial<Round>;

/** When to try again after `outcome`, or null for never. */
export const retryTime = (job: Job, round: RetriedRound, outcome: Outcome, end: number): number | null =>
  isTooLateToRetry(job, round, outcome, end) ? null : wantedRetryTime(job, round, outcome, end);

/** Whether only the job's `maxLate` keeps it from another attempt. */
export function isTooLateToRetry(job: Job, round: RetriedRound, outcome: Outcome, end: number): boolean {
  if (!job.spec.maxLate || round.cause === 'manual') return false;
  return (wantedRetryTime(job, round, outcome, end) ?? -Infinity) > (round.startBy ?? Infinity);
}

export const namesRetryTime = (job: Job, { result, retryAt }: Outcome): boolean =>
  result === 'retry' && retryAt !== undefined && !job.isTrial;

function wantedRetryTime(job: Job, round: RetriedRound, outcome: Outcome, end: number): number | null {
  if (namesRetryTime(job, outcome)) return Math.max(end, outcome.retryAt ?? end);
  const { retry } = job.spec;
  const wanted = outcome.result === 'retry' || (outcome.result === 'failed' && retry !== undefined);
  if (!wanted || outcome.fatal || round.retries >= retryLimit(retry)) return null;
  const at = end + Math.max(backoff(retry, round.retries + 1), outcome.retryAfterMs ?? 0);
  // A long backoff must not cost a recurring job its next occurrence, unless a server asked for the wait.
  const next = agendaOf(job).nextOccurrence;
  // One that was waiting before an extra run began is held by something, and takes no retry's place.
  const isComing = next !== null && !(round.isExtra && next <= (job.lastStart ?? end));
  const overtaken = isComing && next < at && end + (outcome.retryAfterMs ?? 0) <= Math.max(end, next);
  return overtaken ? null : at;
}

/** The next `count` scheduled times, from `first` on. */
export function upcoming(job: Timed, first: number | null, count: number, zone: string): number[] {
  const times: number[] = [];
  for (let next = first; next !== null && times.length < count; next = occurrenceAfter(job, next, zone))
    times.push(next);
  return times;
}

/** When the job's next attempt stops waiting for what it prefers. A run by hand never waits for that. */
export function givesWayAt(job: Job): number | null {
  const due = job.spec.deadline && !isManual(job) ? nextWindow(job)?.ends : undefined;
  return due === undefined ? null : (roundOf(job)?.firstDueAt ?? due) + millis(job.spec.deadline);
}
