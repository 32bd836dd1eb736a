import type { Job } from '../life/job.js';
import { queuePing } from '../life/pings.js';
import type { Run } from '../life/run.js';
import { save } from '../life/save.js';
import { noteRun } from '../run/settle.js';
import type { Turn } from '../turn.js';

/** Gives a job a failed run for what was found wrong with its work outside a run. Its state and agenda stay. */
export function recordFailure(turn: Turn, job: Job, start: number, message: string): void {
  const run: Run = {
    id: 0,
    jobId: job.id,
    job: job.spec.name,
    attempt: 1,
    cause: 'manual',
    start,
    end: turn.now,
    result: 'failed',
    missed: 0,
    message,
  };
  const before = { hadResult: job.last !== undefined, failures: job.failures, outputChanged: false };
  turn.store.runs.insert(run);
  if (job.state.is !== 'running') job.lastRunId = run.id;
  job.runCount += 1;
  job.failures += 1;
  job.last = { result: 'failed', at: turn.now, message };
  noteRun(turn, job, 'failed', { metered: 0, unmetered: 0 });
  queuePing(turn, job, 'failed');
  save(turn, job);
  turn.effects.push({ type: 'ended', job, run, outcome: { result: 'failed', message }, before });
}
