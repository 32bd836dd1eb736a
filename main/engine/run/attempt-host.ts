import type { Job, Run } from '../life/job.js';
import type { Store } from '../ports.js';
import { type Turn, save } from '../turn.js';
import type { AttemptHost } from './attempt.js';
import { retryTime } from './settle.js';

/** What the engine has itself. */
type Given = Omit<AttemptHost, 'recall' | 'remember' | 'saveStep' | 'saveProcesses' | 'retryTime'>;

/** Adds the ways in which a running attempt reads and writes the store. */
export function attemptHost(
  given: Given,
  store: Store,
  submit: (change: (turn: Turn) => unknown) => Promise<unknown>,
): AttemptHost {
  const jobOf = (run: Run): Job | undefined => {
    const job = store.jobs.get(run.jobId);
    return job?.state === 'running' && job.runId === run.id ? job : undefined;
  };
  const whileCurrent = async (run: Run, change: (turn: Turn, job: Job) => void): Promise<void> => {
    await submit((turn) => {
      const job = jobOf(run);
      if (job) change(turn, job);
    });
  };
  return {
    ...given,
    recall: (jobId, step) => store.jobs.recall(jobId, step),
    remember: (run, step, memory) => whileCurrent(run, () => store.jobs.remember(run.jobId, step, memory)),
    saveStep: (run, step, status, memory) =>
      whileCurrent(run, (turn, job) => {
        job.steps = { ...job.steps, [step]: status };
        if (memory !== undefined) store.jobs.remember(job.id, step, memory);
        save(turn, job);
      }),
    saveProcesses(run) {
      // Without its mark, a later owner still finds the run's processes by their environment.
      submit(() => store.runs.get(run.id)?.end === null && store.runs.update(run)).catch(() => undefined);
    },
    retryTime(run, outcome) {
      const job = jobOf(run);
      return job?.round ? retryTime(job, job.round, outcome, given.clock.now()) : undefined;
    },
  };
}
