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
  /** What this job, or this step of it, last remembered. */
  recall(): Json | undefined;
  /** Stores at once, whatever becomes of the run. */
  remember(memory: Json): Promise<void>;
  /** The steps and hooks of a job share one cookie jar. */
  recallCookies(): Promise<string | undefined>;
  rememberCookies(jar: string): Promise<void>;
}

export interface Workers {
  run(task: Task): Promise<Outcome>;
  /** Settles once nothing is left of a run that an earlier owner began. */
  reap(run: Run, work: WorkSpec): Promise<void>;
}

export interface EngineSettings {
  concurrency: number;
  keepDays: number;
  keepRuns: number;
  meteredNetworks: string[];
}
