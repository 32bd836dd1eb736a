import type { Json } from '../base/data.js';
import type { Signals } from '../catalog/signals.js';
import type { Progress } from '../catalog/tools/tool.js';
import type { TriggerKind } from '../catalog/triggers/index.js';
import type { OverrideEnds, Overrides } from './dispatch/overrides.js';
import type { Cause, Edge, Job, JobFilter, ProcessMark, Run } from './life/job.js';
import type { HookName, WorkSpec } from './spec.js';

/* Everything the engine needs from the world. The app, `lull serve` and the simulator each hand in their own. */

export interface Clock {
  now(): number;
  /** Never set back or forward; on Linux it stands still during sleep. */
  monotonic(): number;
  zone(): string;
  /** Calls back after `ms` of monotonic time. Returns a function that cancels. */
  after(ms: number, callback: () => void): () => void;
  /** Calls back once pending I/O has been handled. */
  soon(callback: () => void): void;
}

export interface SignalSource {
  current(): Signals;
  /**
   * Names the signals (see `signalKeys`) that must be kept fresh from now on. No start or stop hangs on those in `resting`
   * just now, so they may be read seldom; with each comes the time within which no reading can end its wait.
   */
  demand(keys: ReadonlySet<string>, resting?: ReadonlyMap<string, number>): void;
}

/** One attempt at one piece of work. */
export interface Task {
  runId: number;
  job: string;
  jobId: number;
  /** A step's name, or for a hook one like `hooks.before`. */
  step?: string;
  hook?: HookName;
  /** What the log calls it, where the run has several pieces. */
  heading?: string;
  work: WorkSpec;
  /** Lull's own, for its processes. Unlike `work.env`, they name no secrets. */
  variables?: Record<string, string>;
  attempt: number;
  cause: Cause;
  input: Json;
  /** Aborted with a `StopReason`. The worker settles only once all of its work has stopped. */
  readonly signal: AbortSignal;
  setProgress(progress: Progress): void;
  countBytes(bytes: number): void;
  /** For `stall`: `ask` says whether the work has done anything since it was last called. */
  watchActivity(ask: () => boolean | Promise<boolean>): void;
  trackProcess(mark: ProcessMark): void;
  /** What this job (or step) last remembered. All steps share a named `shelf`. */
  recall(shelf?: string): Json | undefined;
  /** Stores at once, whatever becomes of the run. */
  remember(memory: Json, shelf?: string): Promise<void>;
}

export interface NewsItem {
  id: string;
  title: string;
  url: string | null;
  image?: string;
}

export interface Outcome {
  result: 'succeeded' | 'failed' | 'retry';
  output?: Json;
  /** One line for people: the cause of a failure, or a summary. */
  message?: string;
  /** What went wrong on the way, though it does not make a failure. */
  warning?: string;
  /** No retry can mend it. */
  fatal?: boolean;
  stalled?: boolean;
  exitCode?: number;
  /** The least time before a retry, as a server asked. */
  retryAfterMs?: number;
  /** Remembered in the same commit as the result, and only if the result counts. */
  memory?: Json;
  /** What a watcher found. An empty list does not wake the jobs that follow it. */
  news?: NewsItem[];
}

export interface Workers {
  run(task: Task): Promise<Outcome>;
  /** Settles once nothing is left of a run that an earlier owner began. */
  reap(run: Run, work: WorkSpec): Promise<void>;
}

/** Where a job stands in the store's indexes, so that no decision has to look at all jobs. */
export interface Place {
  /** When it is next due, if ever. */
  dueAt: number | null;
  /** Set once it is ready; jobs with the same gate wait for the same things. */
  gate: string | null;
  /** Lower goes first. */
  rank: number;
  /** Set while it waits for its time. */
  wakeAt: number | null;
  opensAt: number | null;
  /** Its needs as JSON, while it waits for a window that has a length. */
  windowNeeds: string | null;
  overdueAt: number | null;
}

/** A request that a job's monitor has yet to get. */
export interface Ping {
  url: string;
  event: 'start' | 'succeeded' | 'failed';
  job: string;
  runId: number;
  at: number;
}

export interface Meta {
  pings: Ping[];
  /** A large job file that is being applied. It has `slices` once all of them are put aside. */
  batch: { slices: number; fromFile?: boolean } | null;
  /** The jobs that have asked a question. Some may have their answer by now. */
  asking: number[];
  /** The last time at which a running engine wrote. */
  lastSeen: number;
  zone: string;
  overrides: Overrides;
  overrideEnds: OverrideEnds;
  /** Pause all: no job starts by itself before this time; `true` until resumed. */
  hold: number | true | null;
  lastCancelAll: number;
  lastLogin: string;
  lastPruned: number;
  expeditedUse: { end: number; ms: number }[];
}

export type Condition = 'battery' | 'metered' | 'offline' | 'asleep' | 'off';

export interface Page {
  offset?: number;
  limit?: number;
  /** By age (the default), by name, by next run, or by latest result. */
  order?: 'added' | 'name' | 'next' | 'recent';
}

export interface JobTable {
  get(id: number): Job | undefined;
  /** All jobs under a name, oldest first: more than one only after an append. */
  named(name: string): Job[];
  list(filter: JobFilter, page?: Page): Job[];
  count(filter: JobFilter): number;
  /** Assigns `job.id` where it is 0. */
  insert(job: Job, place: Place): void;
  update(job: Job, place: Place): void;
  updateSpec(job: Job): void;
  remove(id: number): void;
  triggeredBy(kind: TriggerKind, key?: string): Job[];
  skippingMissed(): Job[];
  finishedBefore(now: number, defaultKeepMs: number): Job[];
  recall(id: number, step: string): Json | undefined;
  remember(id: number, step: string, memory: Json): void;
  /** Drops those whose names begin with `prefix`. */
  forget(id: number, prefix: string): void;
  memories(id: number): [step: string, memory: Json][];
}

export interface QueueIndex {
  /** The distinct gates of ready jobs. */
  gates(): string[];
  head(gate: string, limit: number): Job[];
  /** The jobs whose time comes next. */
  timed(limit: number): Job[];
  due(now: number): Job[];
  inWindow(now: number, needs?: string): Job[];
  needsInWindow(now: number): string[];
  overdue(now: number): Job[];
  /** The waiting jobs that may wake the machine. */
  waking(): Job[];
  /** The earliest of: a job falls due, a job turns overdue, the window of a job with needs opens after `now`. */
  deadlines(now: number): { due: number | null; overdue: number | null; opens: number | null };
}

export interface EdgeTable {
  /** In the order of `after`. */
  parents(child: number): Edge[];
  children(parent: number): Edge[];
  hasUnready(child: number): boolean;
  setParents(child: number, edges: Edge[]): void;
  update(edge: Edge): void;
}

export interface RunTable {
  get(id: number): Run | undefined;
  insert(run: Run): void;
  update(run: Run): void;
  open(): Run[];
  /** The latest `limit` runs, oldest first. */
  ofJob(jobId: number, limit?: number): Run[];
  since(time: number, limit: number): Run[];
  /** Each of these deletes only ended runs, and returns their ids. */
  trim(jobId: number, keep: number): number[];
  expire(now: number, defaultKeepMs: number): number[];
  remove(id: number): void;
}

export interface Store {
  jobs: JobTable;
  queue: QueueIndex;
  edges: EdgeTable;
  runs: RunTable;
  getMeta<K extends keyof Meta>(key: K): Meta[K] | undefined;
  setMeta<K extends keyof Meta>(key: K, value: Meta[K]): void;
  /** Records the conditions that hold from `at` on. */
  mark(at: number, conditions: Condition[]): void;
  /** Durable when the outermost call returns; undone if `body` throws. Calls may nest. */
  transaction<T>(body: () => T): T;
}

export interface EngineSettings {
  concurrency: number;
  keepDays: number;
  keepRuns: number;
  meteredNetworks: string[];
}
