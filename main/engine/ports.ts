import type { Json } from '../base/data.js';
import type { Signals } from '../catalog/signals.js';
import type { Progress } from '../catalog/tools/tool.js';
import type { Cause, Outcome, ProcessMark, Run } from './life/run.js';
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
  /** Whether that signal's reading is kept up to date just now. Without this, all are. */
  isCurrent?(key: string): boolean;
  /**
   * Names the signals (see `signalKeys`) that must be kept fresh from now on. No start or stop hangs on those in `resting`
   * just now, so they may be read seldom; with each comes the time within which no reading can end its wait.
   */
  demand(keys: ReadonlySet<string>, resting?: ReadonlyMap<string, number>): void;
}

/** How a worker hears that its run is to be held still. A run that is stopped goes on first. */
export interface Freezing {
  /** How often it has been frozen so far. */
  readonly times: number;
  /** Is called at once where the run is frozen already. Returns a function that stops listening. */
  listen(listener: (isFrozen: boolean) => void): () => void;
  /** Stops a frozen run as if its pause had run out, so that it starts again once its needs are back. */
  giveUp?(): void;
  /** Says that what has just been frozen can bear that for so long only. */
  limit?(ms: number): void;
}

/** What a process tree has used since it last said so. */
export interface Spent {
  cpuMs: number;
  /** How many bytes more it holds now; less than 0 where it has given some back. */
  memory: number;
  /** The most that it is known to have held at any time. */
  peakMemory: number;
}

/** What is to be stored, or what makes that of what is stored, for pieces of work that share it. */
export type Memory = Json | ((stored: Json | undefined) => Json);

/** One attempt at one piece of work. */
export interface Task {
  runId: number;
  job: string;
  jobId: number;
  /** A step's name, or for a hook one like `hooks.before`. */
  step?: string;
  hook?: HookName;
  /** Of a job with several: the name of the one that `work` goes to. */
  destination?: string;
  /** What the log calls it, where the run has several pieces. */
  heading?: string;
  work: WorkSpec;
  /** Lull's own, for its processes. Unlike `work.env`, they name no secrets. */
  variables?: Record<string, string>;
  /** Those of the shell from which the job was queued. They are laid over the session's, and under `work.env`. */
  shellVariables?: Record<string, string>;
  /** The job's, in which the times count that the work names. */
  zone?: string;
  /** What it prints is news. */
  announcesOutput?: boolean;
  /** The editor's test run. Nothing that it remembers is kept. */
  isTrial?: boolean;
  attempt: number;
  cause: Cause;
  input: Json;
  /** Aborted with a `StopReason`. The worker settles only once all of its work has stopped. */
  readonly signal: AbortSignal;
  readonly freezing: Freezing;
  countUsage(spent: Spent): void;
  setProgress(progress: Progress): void;
  countBytes(bytes: number): void;
  /** For `stall`: `ask` says whether the work has done anything since it was last called. */
  watchActivity(ask: () => boolean | Promise<boolean>): void;
  trackProcess(mark: ProcessMark): void;
  /** What this job, or this step of it, last remembered. */
  recall(): Json | undefined;
  /** Stores at once, whatever becomes of the run. */
  remember(memory: Memory): Promise<void>;
  /** The steps and hooks of a job share one cookie jar. */
  recallCookies(): Promise<string | undefined>;
  rememberCookies(jar: string): Promise<void>;
}

export interface Workers {
  run(task: Task): Promise<Outcome>;
  canFreeze(work: WorkSpec): boolean;
  /** Settles once nothing is left of a run that an earlier owner began. */
  reap(run: Run, work: WorkSpec): Promise<void>;
}

export interface EngineSettings {
  concurrency: number;
  keepDays: number;
  keepRuns: number;
  meteredNetworks: string[];
  /** Keeps a record of the conditions, to explain waits with. */
  habits: boolean;
}
