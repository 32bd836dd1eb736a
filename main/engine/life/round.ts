import {
  type Problem,
  UNSUMMARIZED,
  describeWarnings,
  keyOfProblem,
  plainFailure,
} from '../../catalog/problems.js';
import { traitsOf } from '../../kinds/index.js';
import { endsWithSchedule } from '../spec.js';
import type { Turn } from '../turn.js';
import { alertOfFailure, alertOfSettling, alertOfSuccess, alertOfWarnings } from '../health/alerts.js';
import { countFlaps } from '../health/flapping.js';
import { finish } from './change.js';
import { isFollower, repeats } from './graph.js';
import { firstFoundBy, foundBy, withProblems } from '../health/record.js';
import { hasFailed, hasFailedDestination, noteTold, setHealth } from '../health/rule.js';
import { type Draft, agendaOf } from './job.js';
import { queuePing } from '../health/pings.js';
import { type Findings, failureOf } from './run.js';
import { armOrBlock, spreadEnd } from './spread.js';
import type { FinalState } from './state.js';
import { nextWindow } from './timing.js';
import { transition } from './transition.js';
import { unservedOf } from '../destinations/due.js';

/* How a round ends, with a result or without. */

/** Makes a failed attempt the job's problem, and gives that. */
export function noteFailure({ now }: Turn, job: Draft, findings: Findings): Problem {
  const cause = failureOf(findings) ?? plainFailure(traitsOf(job.spec).failureSummary ?? UNSUMMARIZED);
  const failure = { ...cause, detail: findings.message ?? 'it gave no reason' };
  if (!hasFailed(job)) noteTold(job, now);
  job.health = { ...withProblems(job.health, 'failure', [failure], now), failedAt: now };
  return failure;
}

/** A destination's problems are noted as it is served, and a run that has not served it leaves them. */
const ofWholeJob = (warnings: Problem[] = []): Problem[] =>
  warnings.filter(({ destination }) => !destination);

function noteSuccess(turn: Turn, job: Draft, warnings: Problem[]): void {
  const { problems, alerts, flaps, failures, failedAt, told } = job.health;
  const lasting = problems.filter(
    ({ finder, destination }) => destination ?? (finder !== 'failure' && finder !== 'clock'),
  );
  const ofDestinations = hasFailedDestination(job) ? { failures, failedAt } : { failures: 0 };
  const health = { problems: lasting, alerts, flaps, ...ofDestinations, ...(job.destinations && { told }) };
  job.health = withProblems(health, 'warning', warnings, turn.now);
  job.lastSuccessAt = turn.now;
  if (firstFoundBy(job.health, 'readiness')) noteTold(job, turn.now);
  alertOfSuccess(turn, job, warnings);
}

export function addWarnings(turn: Turn, job: Draft, found: Problem[]): void {
  const keys = found.map(keyOfProblem);
  const earlier = ofWholeJob(foundBy(job.health, 'warning')).filter(
    (one) => !keys.includes(keyOfProblem(one)),
  );
  job.health = withProblems(job.health, 'warning', [...earlier, ...found], turn.now);
  alertOfWarnings(turn, job, found);
}

/** Counts a result, and stores who is to hear of it. */
export function noteResult(turn: Turn, job: Draft, result: FinalState, findings: Findings): void {
  if (result === 'cancelled') return;
  const whole = hasFailedDestination(job) ? 'failed' : result;
  queuePing(turn, job, whole);
  countFlaps(job, whole === 'failed', turn.now);
  alertOfSettling(turn, job, whole === 'failed');
  if (result === 'succeeded') return noteSuccess(turn, job, ofWholeJob(findings.warnings));
  const failure = findings.failure?.destination ? undefined : noteFailure(turn, job, findings);
  setHealth(job, { failures: job.health.failures + 1 });
  if (failure) alertOfFailure(turn, job, failure);
  // A run that has failed may not have come to the earlier warnings, so those stay.
  addWarnings(turn, job, ofWholeJob(findings.warnings));
}

/** Gives a job whose round or question is over its result, and finishes it if nothing more is to come. */
export function endRound(turn: Turn, job: Draft, result: FinalState, findings: Findings = {}): void {
  const last = { result, message: findings.message, warning: describeWarnings(findings.warnings) };
  noteResult(turn, job, result, findings);
  transition(job, { type: 'release' });
  // A schedule with an end finishes with its last run.
  const canEnd = !repeats(turn.store, job) || endsWithSchedule(job.spec);
  if (canEnd && !nextWindow(job) && !unservedOf(job).length) {
    const whole = result === 'succeeded' && hasFailedDestination(job) ? 'failed' : result;
    finish(turn, job, { ...last, result: whole, hasLapsed: endsWithSchedule(job.spec) || undefined });
    if (whole !== 'succeeded') spreadEnd(turn, job, whole);
    return;
  }
  job.last = { ...last, at: turn.now };
  awaitNextCause(turn, job);
}

/** A waiting follower that nobody has asked to run goes back to waiting for its parents. */
export function awaitNextCause(turn: Turn, job: Draft): void {
  if (job.state.is === 'waiting' && !agendaOf(job).request && isFollower(turn.store, job))
    armOrBlock(turn, job);
}

/** For a job whose question was edited into other work. One that runs only once does that work instead. */
export function withdrawQuestion(turn: Turn, job: Draft): void {
  transition(job, { type: 'release' });
  // A snooze is no occurrence: it may be taken back.
  if (!repeats(turn.store, job) && agendaOf(job).nextOccurrence === null)
    transition(job, { type: 'plan', nextOccurrence: turn.now });
  awaitNextCause(turn, job);
}

/** The run that has asked a question counts as a success only while an answer may come. */
export function leaveUnanswered({ store }: Turn, job: Draft): void {
  const run = job.state.is === 'asking' ? store.runs.get(job.state.runId) : undefined;
  if (!run) return;
  store.runs.update({ ...run, result: 'cancelled', message: 'Left unanswered' });
  job.recent = [...job.recent.slice(0, -1), 'cancelled'];
}
