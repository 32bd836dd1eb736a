import type { Json } from '../base/data.js';
import type { DownloadSpec, HttpSpec, RequestSpec, UploadSpec, WatchSpec } from './network-spec.js';

/*
 * A spec is a job file entry in its one canonical spelling: shorthands expanded, keywords in lower case,
 * durations like "1h30m". It is therefore also a valid entry, which is what makes export and edit lossless.
 */

export const WORK_KINDS = [
  'command',
  'script',
  'http',
  'watch',
  'download',
  'upload',
  'remind',
  'steps',
] as const;
export type WorkKind = (typeof WORK_KINDS)[number];

/** What a job and a step have in common. Exactly one kind of work is set. */
export interface WorkSpec {
  command?: string | string[];
  script?: string;
  http?: HttpSpec;
  watch?: WatchSpec;
  download?: DownloadSpec;
  upload?: UploadSpec;
  remind?: { text: string; url?: string };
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

export interface Needs {
  power?: 'ac';
  battery?: number;
  network?: 'any' | 'unmetered' | 'metered' | 'not-roaming';
  wifi?: string[];
  host?: string;
  idle?: string;
  storage?: string;
  path?: string;
}

export interface FilesTrigger {
  files: string[];
  quiet?: string;
  maxDelay?: string;
}
export type SystemTrigger = 'login' | 'resume' | 'ac' | 'online';
export type Trigger = SystemTrigger | FilesTrigger | { event: string } | { websocket: string };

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

export function kindOf(work: WorkSpec & { steps?: unknown }): WorkKind {
  return WORK_KINDS.find((kind) => work[kind] !== undefined) ?? 'command';
}

export const requestOf = (work: WorkSpec): RequestSpec | undefined =>
  work.http ?? work.watch ?? work.download ?? work.upload;

export const hasOwnSchedule = (spec: JobSpec): boolean => Boolean(spec.every ?? spec.cron ?? spec.on);

export type TriggerKind = SystemTrigger | 'files' | 'event' | 'websocket';

/** The kind of a trigger, and the name under which it is fired. */
export function triggerKey(trigger: Trigger): { kind: TriggerKind; key: string } {
  if (typeof trigger === 'string') return { kind: trigger, key: '' };
  if ('event' in trigger) return { kind: 'event', key: trigger.event };
  return 'files' in trigger ? { kind: 'files', key: '' } : { kind: 'websocket', key: trigger.websocket };
}

/** The number of runs that `keep` asks for, where it is a count. */
export const keptRuns = (spec: JobSpec): number | undefined =>
  spec.keep?.endsWith('runs') ? parseInt(spec.keep, 10) : undefined;
