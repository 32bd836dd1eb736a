import { type Problem, UNSUMMARIZED, keyOfProblem, plainFailure } from '../../catalog/problems.js';
import { traitsOf } from '../../kinds/index.js';
import { alertOfFailure, alertOfRecovery, alertOfWarnings } from '../health/alerts.js';
import { withProblems } from '../health/record.js';
import { hasFailed, noteTold, setHealth } from '../health/rule.js';
import type { Draft } from '../life/job.js';
import { type Findings, type Outcome, failureOf } from '../life/run.js';
import { retryTime } from '../life/timing.js';
import type { Turn } from '../turn.js';
import { SETTLED, setStatus } from './due.js';
import { type JobDestination, statusOf } from './list.js';
import { namingDestination } from './naming.js';

/* What the end of the work for one destination does to its job. It is stored at once, while the others may go on. */

function noteWarnings(
  turn: Turn,
  job: Draft,
  destination: JobDestination,
  found: Problem[],
  kept: Problem[] = [],
) {
  const warnings = found.map((warning) => namingDestination(destination, warning));
  const keys = warnings.map(keyOfProblem);
  const all = [...kept.filter((one) => !keys.includes(keyOfProblem(one))), ...warnings];
  job.health = withProblems(job.health, 'warning', all, turn.now, destination.name);
  return warnings;
}

function noteSuccess(turn: Turn, job: Draft, destination: JobDestination, { warnings = [] }: Findings): void {
  setStatus(job, destination.key, {
    ...SETTLED,
    lastSuccessAt: turn.now,
    ...{ failures: undefined, pausedMs: undefined, isOverdueTold: undefined, sparedUntil: undefined },
  });
  job.health = withProblems(job.health, 'failure', [], turn.now, destination.name);
  const named = noteWarnings(turn, job, destination, warnings);
  alertOfRecovery(turn, job, destination);
  alertOfWarnings(turn, job, named);
}

function showFailure(turn: Turn, job: Draft, destination: JobDestination, findings: Findings): Problem {
  const cause = failureOf(findings) ?? plainFailure(traitsOf(job.spec).failureSummary ?? UNSUMMARIZED);
  const failure = namingDestination(destination, {
    ...cause,
    detail: findings.message ?? 'it gave no reason',
  });
  if (!hasFailed(job)) noteTold(job, turn.now);
  job.health = withProblems(job.health, 'failure', [failure], turn.now, destination.name);
  setHealth(job, { failedAt: turn.now });
  return failure;
}

/** For a failure that is not tried again. */
export function noteDestinationFailure(
  turn: Turn,
  job: Draft,
  destination: JobDestination,
  findings: Findings,
): Problem {
  const failures = (statusOf(job, destination.key).failures ?? 0) + 1;
  setStatus(job, destination.key, { failures });
  const failure = showFailure(turn, job, destination, findings);
  alertOfFailure(turn, job, failure, failures);
  // A run that has failed may not have come to the earlier warnings, so those stay.
  const earlier = job.health.problems.filter(
    (one) => one.finder === 'warning' && one.destination === destination.name,
  );
  alertOfWarnings(turn, job, noteWarnings(turn, job, destination, findings.warnings ?? [], earlier));
  return failure;
}

/** Gives the outcome as it counts for the run. Whoever has run it by hand hears of a failure before its retries. */
export function noteServed(
  turn: Turn,
  job: Draft,
  destination: JobDestination,
  outcome: Outcome,
  isByHand: boolean,
): Outcome {
  const { key } = destination;
  const warnings = outcome.warnings?.map((warning) => namingDestination(destination, warning));
  if (outcome.result === 'succeeded') {
    noteSuccess(turn, job, destination, outcome);
    return { ...outcome, warnings };
  }
  const { retries = 0 } = statusOf(job, key);
  const dueAt = retryTime(job, { retries }, outcome, turn.now);
  if (dueAt === null) {
    setStatus(job, key, SETTLED);
    const failure = noteDestinationFailure(turn, job, destination, outcome);
    return { ...outcome, result: 'failed', failure, warnings };
  }
  setStatus(job, key, { dueAt, retries: retries + 1, message: outcome.message });
  const again = { ...outcome, warnings, message: `${outcome.message ?? 'it failed'} (Lull will try again)` };
  return isByHand
    ? { ...again, result: 'failed', failure: showFailure(turn, job, destination, outcome) }
    : { ...again, result: 'retry' };
}
