import type { Json } from '../base/data.js';
import type { Needs } from '../catalog/needs/index.js';
import type { Trigger } from '../catalog/triggers/index.js';
import type { WorkValues } from '../catalog/work/index.js';

/*
 * A spec is a job file entry in its one canonical spelling: shorthands expanded, keywords in lower case,
 * durations like "1h30m". It is therefore also a valid entry, which is what makes export and edit lossless.
 */

/** What a job and a step have in common. Exactly one kind of work is set. */
export interface WorkSpec extends WorkValues {
  cwd?: string;
  env?: Record<string, string>;
  shell?: string;
  stdin?: string;
  /** What becomes of background processes that a command leaves behind. */
  leftovers?: 'stop' | 'keep';
  timeout?: string;
  input?: Json;
  merge?: 'overwrite' | 'array';
  after?: string[];
}

export interface StepSpec extends WorkSpec {
  name: string;
}

export interface RetrySpec {
  times?: number;
  backoff?: 'exponential' | 'linear';
  delay?: string;
}

export interface JobSpec extends StepSpec {
  steps?: StepSpec[];
  delay?: string;
  /** An instant (`…Z`), a local date and time, or a local time of day. */
  at?: string;
  window?: string;
  every?: string;
  flex?: string;
  cron?: string;
  timezone?: string;
  on?: Trigger[];
  needs?: Needs;
  retry?: RetrySpec;
  longRunning?: boolean;
  /** Past the battery budget, `true` runs as ordinary work and `drop` does not run. */
  expedited?: boolean | 'drop';
  queue?: string;
  whenLost?: 'stop' | 'finish';
  whenInterrupted?: 'rerun' | 'fail';
  missed?: 'run' | 'skip';
  notify?: 'always' | 'failure' | 'change' | 'never';
  overdue?: string;
  /** A duration, or a count such as "50 runs". */
  keep?: string;
  paused?: boolean;
  tags?: string[];
}

export const hasOwnSchedule = (spec: JobSpec): boolean => Boolean(spec.every ?? spec.cron ?? spec.on);

/** The number of runs that `keep` asks for, where it is a count. */
export const keptRuns = (spec: JobSpec): number | undefined =>
  spec.keep?.endsWith('runs') ? parseInt(spec.keep, 10) : undefined;
