import { millis } from '../../base/units.js';
import { withinHours } from '../dispatch/next-start.js';
import type { Turn } from '../turn.js';
import { mustBeUsed } from './graph.js';
import { type Job, agendaOf, isManual, roundOf } from './job.js';
import { jitterOf, nextWindow, occurrenceAfter } from './timing.js';

/* `maxLate`: how late a run may start. Of several causes that have come, the newest counts. */

type Moment = Pick<Turn, 'store' | 'now' | 'zone'>;

/** The last start for what fell due then. It counts from the time that was shown, which allows for the job's hours. */
export const latestStartFor = ({ spec }: Job, due: number, zone: string): number =>
  withinHours(spec, due, zone) + millis(spec.maxLate);

/** The first of the job's occurrences for which it is not too late. It may be yet to come. */
export function firstOccurrenceInTime(job: Job, { now, zone }: Moment): number | null {
  const { spec } = job;
  const { nextOccurrence } = agendaOf(job);
  if (nextOccurrence === null) return null;
  const isTooLate = (time: number) => latestStartFor(job, time + jitterOf(job, time), zone) < now;
  const tooEarly = now - millis(spec.maxLate) - millis(spec.jitter) - 1;
  let occurrence: number | null = nextOccurrence;
  while (occurrence !== null && isTooLate(occurrence))
    occurrence = occurrenceAfter(job, Math.max(occurrence, tooEarly), zone);
  return occurrence;
}

/** The last moment at which the run that the job waits with may start; Infinity for any time. */
export function latestStartOf(job: Job, moment: Moment): number {
  const { spec } = job;
  const due = spec.maxLate && !isManual(job) ? nextWindow(job)?.ends : undefined;
  if (due === undefined) return Infinity;
  const { store, now, zone } = moment;
  const { request, snooze } = agendaOf(job);
  const round = roundOf(job);
  if (round) return Math.max(round.startBy ?? Infinity, (snooze?.until ?? -Infinity) + millis(spec.maxLate));
  // No later run would make up for news or an answer.
  if (store.edges.parents(job.id).some((edge) => edge.ready && mustBeUsed(store, edge))) return Infinity;
  const occurrence = firstOccurrenceInTime(job, moment);
  const newer = [
    occurrence === null ? Infinity : occurrence + jitterOf(job, occurrence),
    request ? request.at + millis(spec.window) : Infinity,
  ];
  return latestStartFor(job, Math.max(due, ...newer.filter((time) => time <= now)), zone);
}
