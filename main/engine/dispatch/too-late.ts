import { describeDuration, millis } from '../../base/units.js';
import { plainFailure } from '../../catalog/problems.js';
import { dropAllDue } from '../destinations/due.js';
import { awaitOrExpire, lapse } from '../edit/cancel.js';
import { addFailedRun } from '../edit/record-failure.js';
import { changeJob, finish } from '../life/change.js';
import { isFollower, repeats } from '../life/graph.js';
import { type Draft, type Job, agendaOf, readyOf } from '../life/job.js';
import { firstOccurrenceInTime, latestStartOf } from '../life/max-late.js';
import type { Run } from '../life/run.js';
import { consumeParents, spreadEnd } from '../life/spread.js';
import { countMissed, nextWindow } from '../life/timing.js';
import { transition } from '../life/transition.js';
import type { Turn } from '../turn.js';
import { latenessOf } from './waits.js';

/* What becomes of a run that would start later than its job's `maxLate` allows. */

const whySkipped = ({ spec }: Job): string =>
  `it could not start within ${describeDuration(millis(spec.maxLate))} of its time`;

/** Skips that follow each other share one record, so that they do not push real runs out of the history. */
function recordSkip(turn: Turn, job: Draft, missed: number): void {
  const { store, now } = turn;
  const [last] = store.runs.ofJob(job.id, 1);
  const { dueAt, waited } = latenessOf(turn, job, nextWindow(job)?.ends ?? now) ?? {};
  const run: Run = {
    id: 0,
    jobId: job.id,
    job: job.spec.name,
    attempt: 1,
    cause: agendaOf(job).request?.cause ?? 'schedule',
    start: now,
    end: now,
    result: 'skipped',
    missed,
    message: whySkipped(job),
    dueAt,
    waited,
  };
  turn.effects.push({ type: 'skipped', run });
  if (last?.result === 'skipped') store.runs.update({ ...run, id: last.id, missed: last.missed + missed });
  else store.runs.insert(run);
}

/** The attempt before it has failed, and a skip must not hide that. */
function failRound(turn: Turn, job: Draft, cause: string): void {
  const message = `${cause}; it was too late for its retry`;
  const failure = plainFailure('it was too late for its retry');
  transition(job, { type: 'release' });
  addFailedRun(turn, job, { start: turn.now, cause: 'schedule', message, failure });
  if (repeats(turn.store, job)) return awaitOrExpire(turn, job);
  finish(turn, job, { result: 'failed', message });
  spreadEnd(turn, job, 'failed');
}

function skip(turn: Turn, job: Draft): void {
  const { store, now, zone } = turn;
  const { state } = job;
  if (state.is === 'retrying' && (state.round.retries || state.round.namedRetries))
    return failRound(turn, job, state.message ?? 'it failed');
  const isRound = state.is === 'retrying';
  const nextOccurrence = isRound ? agendaOf(job).nextOccurrence : firstOccurrenceInTime(job, turn);
  recordSkip(turn, job, isRound ? 1 : Math.max(1, countMissed(job, now, zone)));
  if (!repeats(store, job)) return lapse(turn, job, whySkipped(job));
  dropAllDue(job);
  if (isRound) transition(job, { type: 'release' });
  else {
    if (isFollower(store, job)) consumeParents(turn, job);
    const { request } = agendaOf(job);
    const isYetToCome = request && request.at + millis(job.spec.window) > now;
    transition(job, {
      type: 'plan',
      nextOccurrence,
      covered: undefined,
      request: isYetToCome ? request : undefined,
    });
  }
  transition(job, { type: 'plan', snooze: undefined });
  transition(job, { type: 'promote', ready: undefined });
  awaitOrExpire(turn, job);
}

export function skipIfTooLate(turn: Turn, job: Job): void {
  // After a round that was cut off, the occurrences that have passed since may be too late as well.
  while (readyOf(job) && latestStartOf(job, turn) < turn.now)
    changeJob(turn, job, (draft) => skip(turn, draft));
}
