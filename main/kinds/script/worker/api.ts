import type { Json, JsonObject } from '../../../base/data.js';
import type { Progress } from '../../../catalog/tools/tool.js';
import type { Outcome } from '../../../engine/index.js';

/** What a script may return. Nothing is a success; any other JSON value is a success with that output. */
export interface ScriptResult {
  result: 'succeeded' | 'failed' | 'retry';
  output?: Json;
  message?: string;
}

export interface ScriptContext<Input = JsonObject, State = JsonObject> {
  job: string;
  input: Input;
  /** Counts from 1. */
  attempt: number;
  /** Aborted when the run must stop. Its `reason` is the stop reason, such as "cancelled", "timeout" or "power". */
  signal: AbortSignal;
  /** Change it in place, or replace it. It is kept for the next run when this one returns; at most 1 MiB of JSON. */
  state: State;
  /** Stores `state` now, so that it outlives a stop or a crash. */
  saveState: () => Promise<void>;
  setProgress: (fraction: number | null, text?: string) => void;
  /** Writes to the run's log, as `console` does. */
  log: Record<'info' | 'warn' | 'error', (...values: unknown[]) => void>;
  /** Says what a command says in `$LULL_OUTCOME`. A time is a date, or words as for `at`. */
  report: (outcome: {
    retryAt?: Date | string;
    nextAt?: Date | string;
    warning?: string;
    news?: string;
  }) => void;
  success: (output?: Json) => ScriptResult;
  failure: (message?: string, output?: Json) => ScriptResult;
  retry: (message?: string) => ScriptResult;
}

export type Script<Input = JsonObject, State = JsonObject> = (
  context: ScriptContext<Input, State>,
) => unknown;

export type ToScript =
  | { start: { file: string; job: string; input: Json; attempt: number; state: Json } }
  | { stop: string }
  | { saved: number; error?: string };

export type FromScript =
  | { progress: Progress }
  | { save: number; state: Json }
  | { stopping: true }
  | { done: Outcome; cpuMs?: number };
