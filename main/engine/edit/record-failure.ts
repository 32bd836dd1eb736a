import type { Job } from '../life/job.js';
import { noteResult } from '../life/round.js';
import type { Cause, Run, Said } from '../life/run.js';
import { save } from '../life/save.js';
import { noteRun } from '../run/settle.js';
import type { Turn } from '../turn.js';

/** Adds a failed run that no attempt made to a job's history, and counts it. Does not save. */
export function addFailedRun(
  turn: Turn,
  job: Job,
  { start, cause, ...said }: Said & { start: number; cause: Cause },
): void {
  const { message } = said;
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
  const before = { lastResult: job.last?.result, failures: job.failures, outputChanged: false };
  turn.store.runs.insert(run);
  const { lastRunId } = job;
  job.lastRunId = run.id;
  job.runCount += 1;
  job.last = { result: 'failed', at: turn.now, message };
  noteRun(turn, job, 'failed', { metered: 0, unmetered: 0 });
  noteResult(turn, job, 'failed', said);
  if (job.state.is === 'running') job.lastRunId = lastRunId;
  turn.effects.push({ type: 'ended', job, run, outcome: { result: 'failed', message }, before });
}

/** Gives a job a failed run for what was found wrong with its work outside a run. Its state and agenda stay. */
export function recordFailure(turn: Turn, job: Job, start: number, said: Said): void {
  addFailedRun(turn, job, { ...said, start, cause: 'manual' });
  save(turn, job);
}
