import { millis } from '../../base/units.js';
import type { DestinationStatus, Draft, Job } from '../life/job.js';
import { agendaOf } from '../life/job.js';
import { occurrenceAfter } from '../life/timing.js';
import { leastGapOf } from '../spec.js';
import { type JobDestination, destinationsOf, statusOf } from './list.js';

/*
 * Each cause of a run makes all destinations due. One that the run could not serve stays so, and is served by a
 * catch-up run once its needs hold. That uses no occurrence, and is not the job's next run.
 */

export function setStatus(job: Draft, key: string, change: Partial<DestinationStatus>): void {
  job.destinations = { ...job.destinations, [key]: { ...statusOf(job, key), ...change } };
}

export const SETTLED = { dueAt: undefined, retries: undefined, message: undefined };

export function makeAllDue(job: Draft, dueAt: number): void {
  for (const { key } of destinationsOf(job.spec))
    setStatus(job, key, { ...SETTLED, dueAt: Math.min(dueAt, statusOf(job, key).dueAt ?? dueAt) });
}

export function dropAllDue(job: Draft): void {
  for (const key of Object.keys(job.destinations ?? {})) setStatus(job, key, SETTLED);
}

/** Those that are due, or wait for a retry. */
export const unservedOf = (job: Job): (JobDestination & { dueAt: number })[] =>
  (job.destinations ? destinationsOf(job.spec) : []).flatMap((destination) => {
    const { dueAt } = statusOf(job, destination.key);
    return dueAt === undefined ? [] : { ...destination, dueAt };
  });

/** Whom a catch-up run would serve now, and when that next changes by the clock alone. */
export function catchUpOf(job: Job, now: number) {
  const { state, paused, spec } = job;
  const mayCatchUp = !paused && (state.is === 'waiting' || state.is === 'blocked');
  const snoozeEnds = agendaOf(job).snooze?.until ?? 0;
  const unserved = (mayCatchUp ? unservedOf(job) : []).map((one) => ({
    ...one,
    dueAt: Math.max(one.dueAt, snoozeEnds),
  }));
  const due = unserved.filter(({ dueAt }) => dueAt <= now);
  const givesWayAt = Math.min(...due.map(({ dueAt }) => dueAt + millis(spec.deadline)));
  const times = [givesWayAt, ...unserved.map(({ dueAt }) => dueAt)];
  return { due, gaveWay: givesWayAt <= now, changesAt: Math.min(...times.filter((time) => time > now)) };
}

/** When a run under way is to serve it. A long run for one destination must not hold up the others' occurrences, or a run by hand. */
export function dueDuringRun(job: Job, key: string, zone: string): number {
  const { dueAt, lastStart = 0 } = statusOf(job, key);
  const { nextOccurrence, snooze, request } = agendaOf(job);
  if (request?.cause === 'manual' && request.at > lastStart) return request.at;
  if (dueAt !== undefined) return dueAt;
  if (nextOccurrence === null || job.paused) return Infinity;
  const after = Math.max(lastStart + leastGapOf(job.spec), nextOccurrence - 1);
  return Math.max(occurrenceAfter(job, after, zone) ?? Infinity, snooze?.until ?? 0);
}
