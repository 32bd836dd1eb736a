import type { Json } from '../base/data.js';
import { DAY, millis } from '../base/units.js';
import type { Needs, Preferences } from '../catalog/needs/index.js';
import type { Policies } from '../catalog/policies.js';
import type { Trigger } from '../catalog/triggers/index.js';
import type { WorkValues } from '../kinds/index.js';
import type { ProcessKeys } from '../catalog/process-keys.js';

/*
 * A spec is a job file entry in its one canonical spelling: shorthands expanded, keywords in lower case,
 * durations like "1h30m". It is therefore also a valid entry, which is what makes export and edit lossless.
 */

/** What a job and a step have in common. Exactly one kind of work is set. */
export interface WorkSpec extends WorkValues, ProcessKeys {
  cwd?: string;
  env?: Record<string, string>;
  /** Read at each run. `env` is laid over them. */
  envFile?: string[];
  /** Folders to put in front of the PATH. */
  addPath?: string[];
  /** A program, or a program and its options. */
  shell?: string | string[];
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
  retry?: RetrySpec;
}

export const HOOK_NAMES = ['before', 'success', 'failure', 'finally'] as const;
export type HookName = (typeof HOOK_NAMES)[number];

export interface RetrySpec {
  times?: number;
  backoff?: 'exponential' | 'linear';
  delay?: string;
}

export interface JobSpec extends StepSpec, Policies {
  steps?: StepSpec[];
  delay?: string;
  /** An instant (`…Z`), a local date and time, or local times of day with ", " between. */
  at?: string;
  days?: string[];
  window?: string;
  /** A duration, or a count such as "3 months". */
  every?: string;
  flex?: string;
  cron?: string;
  calendar?: string[];
  /** These two are as `at`, or a date alone. */
  from?: string;
  until?: string;
  jitter?: string;
  timezone?: string;
  on?: Trigger[];
  needs?: Needs;
  /** These hold a start only until the run has been due for `deadline`. */
  prefers?: Preferences;
  deadline?: string;
  hooks?: { [K in HookName]?: WorkSpec[] };
  tags?: string[];
  /** An export writes it for a job that has ended, which is then added as ended. It is never stored. */
  finished?: 'succeeded' | 'failed' | 'cancelled';
}

export const recurs = (spec: JobSpec): boolean =>
  Boolean(spec.every ?? spec.cron ?? spec.calendar ?? spec.days);

export const hasOwnSchedule = (spec: JobSpec): boolean => recurs(spec) || Boolean(spec.on);

export const monthsOf = (every: string | undefined): number | undefined =>
  every?.includes('month') ? parseInt(every, 10) : undefined;

/** The length of `every`, unless the job goes by the calendar. */
export function periodOf({ every, at, days }: JobSpec): number | undefined {
  if (!every || days || monthsOf(every)) return undefined;
  const period = millis(every);
  return at && period && period % DAY === 0 ? undefined : period;
}

/** How far apart the first attempts of a job on a grid start at least. */
export const leastGapOf = (spec: JobSpec): number => (periodOf(spec) ?? 0) / 2;

export const isByCalendar = (spec: JobSpec): boolean => recurs(spec) && periodOf(spec) === undefined;

/** The number of runs that `keep` asks for, where it is a count. */
export const keptRuns = (spec: JobSpec): number | undefined =>
  spec.keep?.endsWith('runs') ? parseInt(spec.keep, 10) : undefined;

/** Holds the item for which `foreach` made a job. */
export const ITEM_VARIABLE = 'LULL_ITEM';

export const hasOwnEnvironment = ({ envFile, addPath }: WorkSpec): boolean => Boolean(envFile ?? addPath);

const joined = (first?: string[], second?: string[]) =>
  first && second ? [...first, ...second] : (first ?? second);

/** A step or a hook, with what it takes from its job. */
export const withinJob = (work: WorkSpec, job: JobSpec): WorkSpec => ({
  ...work,
  cwd: work.cwd ?? job.cwd,
  shell: work.shell ?? job.shell,
  env: { ...job.env, ...work.env },
  envFile: joined(job.envFile, work.envFile),
  addPath: joined(work.addPath, job.addPath),
  stall: work.stall ?? job.stall,
});

/** No trigger can start it once its schedule is over. */
export const endsWithSchedule = (spec: JobSpec): boolean => recurs(spec) && !spec.on;

/** The name of a hook in the log and in the store. */
export const stepOfHook = (hook: HookName, index: number): string =>
  `hooks.${hook}${index ? `.${index + 1}` : ''}`;

/** One piece of a job's work. `step` is empty for the job's own. */
export interface NamedWork {
  step: string;
  work: WorkSpec;
  hook?: HookName;
}

/** A job's own work or its steps, and then its hooks. Each has what it takes from the job. */
export function worksOf(spec: JobSpec): NamedWork[] {
  const own = spec.steps?.map((step) => ({ step: step.name, work: withinJob(step, spec) })) ?? [
    { step: '', work: spec },
  ];
  if (!spec.hooks) return own;
  const hooks = HOOK_NAMES.flatMap((hook) =>
    (spec.hooks?.[hook] ?? []).map((work, index) => ({
      step: stepOfHook(hook, index),
      work: withinJob(work, spec),
      hook,
    })),
  );
  return [...own, ...hooks];
}
