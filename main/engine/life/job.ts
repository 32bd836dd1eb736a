import type { Json } from '../../base/data.js';
import type { NeedKey } from '../../catalog/needs/index.js';
import type { JobSpec, WorkSpec } from '../spec.js';

export const JOB_STATES = ['enqueued', 'blocked', 'running', 'succeeded', 'failed', 'cancelled'] as const;
export type JobState = (typeof JOB_STATES)[number];
export type RunResult = 'succeeded' | 'failed' | 'retry' | 'stopped' | 'cancelled';
export type Cause = 'schedule' | 'manual' | 'trigger';
/** Why Lull ended a run: the need that was lost, or one of the rest. */
export type StopReason = NeedKey | 'timeout' | 'stall' | 'cancelled' | 'replaced' | 'quit' | 'crash';

/** A span in which a job may start, and by whose end it should. */
export interface Window {
  opens: number;
  ends: number;
}

/** A run asked for outside the schedule. Several requests make one run. */
export interface RunRequest {
  cause: 'manual' | 'trigger';
  at: number;
  force?: boolean;
  input?: Json;
  /** How many further triggers have joined it. */
  merged?: number;
}

/** One occurrence of a job, from its first attempt to its result. */
export interface Round {
  cause: Cause;
  force: boolean;
  attempt: number;
  retries: number;
  /** When the next attempt is due. */
  dueAt: number;
}

export interface StepStatus {
  state: JobState;
  output?: Json;
  message?: string;
  warning?: string;
}

/** A job as it is stored. Times are wall-clock milliseconds. */
export interface Job {
  id: number;
  spec: JobSpec;
  /** The words, such as "tomorrow 9am", that its times were worked out from. */
  said?: Partial<Record<'at' | 'from' | 'until', string>>;
  /** Counts updates of the spec. */
  generation: number;
  state: JobState;
  paused: boolean;
  /** It has a schedule or a trigger, or follows a job that has: a result does not finish it. */
  repeats: boolean;
  /** It came from a job file, so pruning it would make the next `apply` run it again. */
  fromFile: boolean;
  /** The editor's test run, whose failure is nobody's concern but the editor's. */
  isTrial?: boolean;
  createdAt: number;
  /** Where `delay` and the grid begin: when it was added or unblocked. */
  anchor: number;
  /** The next scheduled occurrence. */
  slot: number | null;
  /** When its deadlines were last worked out; later than now only if the clock was set back. */
  plannedAt: number;
  /** Why it may start as soon as its needs and a slot allow. */
  ready: 'due' | 'shared' | 'needs' | null;
  request?: RunRequest;
  round?: Round;
  /** The stored messages that each wait for a run, numbered from `first` up to but not including `next`. */
  inbox?: { first: number; next: number; bytes: number };
  /** It has asked, in that run, and waits for the answer. */
  question?: { runId: number };
  /** When it was last resumed, or given other triggers: what happened before that is no trigger. */
  listensSince?: number;
  snoozedUntil?: number;
  /** Expedited, but past the battery budget for this occurrence. */
  demoted?: boolean;
  /** The start of the last first attempt. */
  lastStart?: number;
  /** The attempt under way, or the last. A result of any other is stale. */
  runId?: number;
  input?: Json;
  output?: Json;
  steps?: Record<string, StepStatus>;
  /** How the last round ended. `spread` marks an end inherited from a parent. */
  last?: {
    result: 'succeeded' | 'failed' | 'cancelled';
    at: number;
    message?: string;
    warning?: string;
    spread?: boolean;
  };
  /** What the last attempt said, while it waits to be tried again. */
  retryMessage?: string;
  lastSuccessAt?: number;
  /** Failed rounds in a row. */
  failures: number;
  overdueWarned?: boolean;
  runCount: number;
  recent: RunResult[];
  bytes?: { metered: number; unmetered: number };
}

/** Enough to tell a process from a later one with the same pid. */
export interface ProcessMark {
  pid: number;
  started: string;
}

export interface Run {
  id: number;
  jobId: number;
  job: string;
  attempt: number;
  cause: Cause;
  start: number;
  end: number | null;
  result: RunResult | null;
  missed: number;
  /** The triggers that it stands for besides the first. */
  merged?: number;
  stopReason?: StopReason;
  message?: string;
  /** What went wrong without making it fail: an exit code that counts as a warning, or a hook. */
  warning?: string;
  exitCode?: number;
  window?: Window;
  /** It shared another job's wake-up instead of needing its own. */
  batched?: boolean;
  processes?: ProcessMark[];
  /** The `finally` hooks, kept here until they have run, since the job may be changed or gone by then. */
  owed?: WorkSpec[];
  /** What its needs tell its processes. */
  variables?: Record<string, string>;
}

export interface Edge {
  parent: number;
  child: number;
  /** The parent has succeeded since the child last used its output. */
  ready: boolean;
  /** Absent until the parent first succeeds. */
  output?: Json;
}

/** OR within a field, AND across fields. Empty fields match everything. */
export interface JobFilter {
  ids?: number[];
  names?: string[];
  tags?: string[];
  states?: JobState[];
  paused?: boolean;
  /** Its last result was a failure, whatever its state. */
  failing?: boolean;
  /** Part of a name or a tag, in any letter case. */
  search?: string;
}

export const isFinished = (state: JobState): boolean =>
  state === 'succeeded' || state === 'failed' || state === 'cancelled';

export const isManual = (job: Job): boolean => (job.round ?? job.request)?.cause === 'manual';

/** The name of a memory that is no step's. A step's name never begins with a space. */
export const shelfNamed = (name: string): string => ` ${name}`;
