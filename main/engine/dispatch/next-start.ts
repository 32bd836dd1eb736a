import { type Timed, boundsOf } from '../life/calendar.js';
import { type Job, isForced, isManual } from '../life/job.js';
import { isPastUntil, jitterOf, nextRunOf, occurrenceAfter, occurrenceAfterStart } from '../life/timing.js';
import { type JobSpec, leastGapOf } from '../spec.js';
import { closedUntil, needsOf } from './needs.js';

/* The times that are shown as next. Of all needs, only `hours` can be known ahead, so only they move one. */

export const withinHours = (spec: JobSpec, time: number, zone: string): number =>
  (spec.needs?.hours ? closedUntil(needsOf(spec), time, zone) : undefined) ?? time;

/** Of its next run, which is not the one under way. */
export const ignoresNeeds = (job: Job): boolean => job.state.is !== 'running' && isForced(job);

/** When a job starts that is due at `due`. One that is due already keeps that time, and its reason says the rest. */
export function startFor(job: Job, due: number, now: number, zone: string): number {
  return due <= now || ignoresNeeds(job) ? due : withinHours(job.spec, due, zone);
}

/** Whether its hours or a snooze put its next run past its `until`, so that the job ends without it. */
export const comesTooLate = (job: Job, due: number, now: number, zone: string): boolean =>
  job.spec.until !== undefined &&
  due > now &&
  job.state.is === 'waiting' &&
  !isManual(job) &&
  isPastUntil(job, startFor(job, due, now, zone), zone);

export function nextStartOf(job: Job, now: number, zone: string): number | null {
  const due = nextRunOf(job);
  return due === null || comesTooLate(job, due, now, zone) ? null : startFor(job, due, now, zone);
}

/** The starts for the occurrences from `first` on. Those that pass outside the job's hours share one. */
export function startsFrom(
  job: Timed,
  first: number | null,
  count: number,
  zone: string,
  jitter: (occurrence: number) => number = () => 0,
): number[] {
  const { spec } = job;
  const [, until] = boundsOf(spec, zone);
  const leastGap = Math.max(1, leastGapOf(spec));
  const starts: number[] = [];
  let next = first;
  while (next !== null && starts.length < count) {
    const due = next + jitter(next);
    const start = withinHours(spec, due, zone);
    if (start > Math.max(due, until)) break;
    starts.push(start);
    next = occurrenceAfter(job, start > due ? start + leastGap - 1 : next, zone);
  }
  return starts;
}

/** The first is in the past for a run that is due, unless its hours are yet to begin. */
export function upcomingStarts(job: Job, count: number, now: number, zone: string): number[] {
  const next = nextStartOf(job, now, zone);
  if (next === null) return [];
  const start = Math.max(now, next);
  const opening = ignoresNeeds(job) ? start : withinHours(job.spec, start, zone);
  const after =
    job.state.is === 'retrying' ? job.state.agenda.nextOccurrence : occurrenceAfterStart(job, opening, zone);
  const later = startsFrom(job, after, count - 1, zone, (time) => jitterOf(job, time));
  return [opening > start ? opening : next, ...later];
}
