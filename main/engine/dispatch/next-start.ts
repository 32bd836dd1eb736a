import { type Timed, boundsOf } from '../life/calendar.js';
import { type Job, isForced, isManual } from '../life/job.js';
import { type Schedule, scheduleAfterStart, scheduleFrom } from '../life/least-gap.js';
import { afterGap, isPastUntil, jitterOf, nextRunOf, occurrenceAfter } from '../life/timing.js';
import type { JobSpec } from '../spec.js';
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
  { jitter, gapFrom }: { jitter?: (occurrence: number) => number; gapFrom?: number } = {},
): number[] {
  const { spec } = job;
  const [, until] = boundsOf(spec, zone);
  const starts: number[] = [];
  let left: Schedule = { nextOccurrence: first, gapFrom };
  while (left.nextOccurrence !== null && starts.length < count) {
    const planned = afterGap(spec, left.nextOccurrence, left.gapFrom);
    const due = planned + (jitter?.(left.nextOccurrence) ?? 0);
    const start = withinHours(spec, due, zone);
    if (start > Math.max(due, until)) break;
    starts.push(start);
    const unjittered = planned + start - due;
    left = scheduleFrom(job, occurrenceAfter(job, unjittered, zone), unjittered, zone);
  }
  return starts;
}

/** The first is in the past for a run that is due, unless its hours are yet to begin. */
export function upcomingStarts(job: Job, count: number, now: number, zone: string): number[] {
  const next = nextStartOf(job, now, zone);
  if (next === null) return [];
  const start = Math.max(now, next);
  const opening = ignoresNeeds(job) ? start : withinHours(job.spec, start, zone);
  const { nextOccurrence, gapFrom } =
    job.state.is === 'retrying' ? job.state.agenda : scheduleAfterStart(job, opening, zone);
  const jitter = (time: number) => jitterOf(job, time);
  return [
    opening > start ? opening : next,
    ...startsFrom(job, nextOccurrence, count - 1, zone, { jitter, gapFrom }),
  ];
}
