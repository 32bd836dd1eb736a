import { changeJob } from '../life/change.js';
import type { JobSpec } from '../spec.js';
import type { Turn } from '../turn.js';
import { enqueue } from './add.js';
import { removeJobs } from './remove.js';
import { runNow } from './run.js';

/** What a test run's name ends in. */
export const TRIAL_SUFFIX = ' (test run)';

/** The editor removes its test run when that is closed, which a quit or a crash does not wait for. */
export function removeStartedTrials(turn: Turn): void {
  const named = turn.store.jobs.list({ search: TRIAL_SUFFIX });
  const started = named.filter(({ isTrial, lastRunId }) => isTrial && lastRunId !== undefined);
  if (started.length) removeJobs(turn, started);
}

/** Runs work once, now and whatever its needs, as a job that only the editor shows. */
export function startTrial(turn: Turn, spec: JobSpec): void {
  const added = enqueue(turn, [spec], { ifExists: 'replace' });
  for (const job of turn.store.jobs.list({ ids: added.map(({ id }) => id) })) {
    changeJob(turn, job, (draft) => {
      draft.isTrial = true;
    });
    runNow(turn, job, true);
  }
}
