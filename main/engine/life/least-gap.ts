import { MINUTE } from '../../base/units.js';
import { closedUntil, needsOf } from '../dispatch/needs.js';
import { type JobSpec, leastGapOf } from '../spec.js';
import type { Timed } from './calendar.js';
import { type Draft, type Job, agendaOf, roundOf } from './job.js';
import type { Agenda } from './state.js';
import { jitterOf, occurrenceAfter, occurrenceAfterStart, usesOccurrence } from './timing.js';
import { transition } from './transition.js';

/*
 * The scheduled runs of an `every` job start at least half a period apart. An occurrence that comes sooner is dropped
 * only if the job could have started then. Any other waits until the gap is over: for a laptop that is only plugged in
 * at night, each occurrence comes that soon.
 */

/** An OS entry may wake Lull this late, so only a later turn shows that the machine was asleep or off. */
const AWAY_AFTER = 3 * MINUTE;

export type Schedule = Pick<Agenda, 'nextOccurrence' | 'gapFrom' | 'covered'>;

/** Of all needs, only `hours` can be known ahead. */
function mayBeHeldAt(spec: JobSpec, time: number, zone: string): boolean {
  const needs = needsOf(spec);
  const hasOthers = Object.keys(needs ?? {}).some((key) => !/^(hours|whenUnknown)/.test(key));
  return hasOthers || spec.prefers !== undefined || closedUntil(needs, time, zone) !== undefined;
}

/** The schedule from `occurrence` on, for a job whose last run started at `gapFrom`. */
export function scheduleFrom(
  job: Timed,
  occurrence: number | null,
  gapFrom: number | undefined,
  zone: string,
): Schedule {
  const gap = leastGapOf(job.spec);
  if (!gap || gapFrom === undefined)
    return { nextOccurrence: occurrence, gapFrom: undefined, covered: undefined };
  if (occurrence === null || occurrence >= gapFrom + gap || mayBeHeldAt(job.spec, occurrence, zone))
    return { nextOccurrence: occurrence, gapFrom, covered: undefined };
  return { nextOccurrence: occurrenceAfter(job, occurrence, zone), gapFrom, covered: occurrence };
}

/** The schedule that is left once a run that starts at `start` counts for it. */
export function scheduleAfterStart(job: Job, start: number, zone: string): Schedule {
  const { nextOccurrence, gapFrom = -Infinity } = agendaOf(job);
  const next = occurrenceAfterStart(job, start, zone);
  if (nextOccurrence === null || !usesOccurrence(job, nextOccurrence, start))
    return scheduleFrom(job, next, start, zone);
  const unjittered = start - jitterOf(job, nextOccurrence);
  // The machine was away for this one, and is likely to be for the next, as a laptop that is only opened at night.
  if (nextOccurrence < gapFrom + leastGapOf(job.spec))
    return { nextOccurrence: next, gapFrom: unjittered, covered: undefined };
  return scheduleFrom(job, next, unjittered, zone);
}

/** When Lull must look whether the machine is there for the covered occurrence. */
export function coveredDueAt(job: Job): number | undefined {
  const { covered } = agendaOf(job);
  return covered === undefined ? undefined : covered + jitterOf(job, covered);
}

/** Once its time has come, drops the covered occurrence, or takes it up if the machine was away. */
export function settleCovered(job: Draft, now: number): void {
  const due = coveredDueAt(job);
  if (due === undefined) return;
  const { covered, nextOccurrence, snooze } = agendaOf(job);
  // A pause or a snooze must not bring about a run.
  const isWanted = !job.paused && !snooze;
  if (isWanted && due > now) return;
  const isMissed = isWanted && !roundOf(job) && now - due > AWAY_AFTER;
  transition(job, { type: 'plan', nextOccurrence: isMissed ? covered : nextOccurrence, covered: undefined });
}
