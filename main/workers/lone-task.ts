import type { Task } from '../engine/ports.js';
import type { WorkSpec } from '../engine/spec.js';

/** A task that belongs to no run: nothing that it reports is kept. */
export const loneTask = (job: string, work: WorkSpec, signal: AbortSignal): Task => ({
  runId: 0,
  jobId: 0,
  job,
  step: crypto.randomUUID(),
  cause: 'manual',
  attempt: 1,
  input: {},
  work,
  signal,
  freezing: { times: 0, listen: () => () => undefined },
  countUsage: () => undefined,
  setProgress: () => undefined,
  countBytes: () => undefined,
  watchActivity: () => undefined,
  trackProcess: () => undefined,
  recall: () => undefined,
  remember: () => Promise.resolve(),
  recallCookies: () => Promise.resolve(undefined),
  rememberCookies: () => Promise.resolve(),
});
