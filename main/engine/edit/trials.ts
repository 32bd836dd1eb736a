import type { Turn } from '../turn.js';
import { removeJobs } from './remove.js';

/** What a test run's name ends in. */
export const TRIAL_SUFFIX = ' (test run)';

/** The editor removes its test run when that is closed, which a quit or a crash does not wait for. */
export function removeStartedTrials(turn: Turn): void {
  const named = turn.store.jobs.list({ search: TRIAL_SUFFIX });
  const started = named.filter(({ isTrial, lastRunId }) => isTrial && lastRunId !== undefined);
  if (started.length) removeJobs(turn, started);
}
