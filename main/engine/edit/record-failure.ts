import type { Problem } from '../../catalog/problems.js';
import { changeJob } from '../life/change.js';
import { type Draft, type Job, roundOf } from '../life/job.js';
import { addWarnings, noteResult } from '../life/round.js';
import type { Cause, Findings, Run } from '../life/run.js';
import { noteRun } from '../run/settle.js';
import type { Turn } from '../turn.js';
import { destinationsOf } from '../destinations/list.js';
import { noteDestinationFailure } from '../destinations/results.js';

/** Adds a failed run that no attempt made to a job's history, and counts it. */
export function addFailedRun(
  turn: Turn,
  job: Draft,
  { start, cause, ...findings }: Findings & { start: number; cause: Cause },
): void {
  const { message } = findings;
  const run: Run = {
    id: 0,
    jobId: job.id,
    job: job.spec.name,
    attempt: 1,
    cause,
    start,
    end: turn.now,
    result: 'failed',
    missed: 0,
    message,
  };
  const before = { lastResult: job.last?.result, health: job.health, outputChanged: false };
  turn.store.runs.insert(run);
  const { lastRunId } = job;
  job.lastRunId = run.id;
  job.runCount += 1;
  job.last = { result: 'failed', at: turn.now, message };
  noteRun(turn, job, 'failed', { metered: 0, unmetered: 0 });
  const destination = destinationsOf(job.spec).find(({ name }) => name === findings.failure?.destination);
  const failure = destination ? noteDestinationFailure(turn, job, destination, findings) : findings.failure;
  noteResult(turn, job, 'failed', { ...findings, failure });
  if (job.state.is === 'running') job.lastRunId = lastRunId;
  turn.effects.push({ type: 'ended', job, run, outcome: { result: 'failed', message }, before });
}

/** Gives a job a failed run for what was found wrong with its work outside a run. Its state and agenda stay. */
export function recordFailure(turn: Turn, job: Job, start: number, findings: Findings): void {
  changeJob(turn, job, (draft) => {
    // Retry goes on after the steps that have succeeded, and would pass over the one that this is about.
    if (!roundOf(job)) draft.steps = undefined;
    addFailedRun(turn, draft, { ...findings, start, cause: 'manual' });
  });
}

/** The same for a hook that follows the work, whose failure is a warning of its job. */
export function recordWarning(turn: Turn, job: Job, warning: Problem): void {
  changeJob(turn, job, (draft) => addWarnings(turn, draft, [warning]));
}
