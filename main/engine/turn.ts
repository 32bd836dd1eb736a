import type { HealthRecord } from './health/record.js';
import type { Job } from './life/job.js';
import type { Outcome, Run, StopReason } from './life/run.js';
import type { FinalState, Health } from './life/state.js';
import type { EngineSettings } from './ports.js';
import type { Store } from './tables.js';

/** What a turn wants done once it is committed, and never if it is not. */
export type Effect =
  | { type: 'changed'; id: number }
  | { type: 'defined'; id: number }
  | { type: 'stop'; runId: number; reason: StopReason }
  | { type: 'started'; job: Job; run: Run }
  | { type: 'ended'; job: Job | undefined; run: Run; outcome: Outcome; before: Standing }
  /** A run was too late to start. */
  | { type: 'skipped'; run: Run }
  /** It has turned overdue or unready, has got a warning outside a run, or its trouble has lasted. */
  | { type: 'trouble'; job: Job; health: Health; isRecall: boolean }
  /** Something new holds the ready jobs of this gate. */
  | { type: 'held'; gate: string }
  /** The engine is back from a sleep, or has started. */
  | { type: 'back'; kind: 'asleep' | 'off'; from: number }
  | { type: 'runs-deleted'; ids: number[]; partFiles?: string[] };

/** How a job stood before a run's result was applied. */
export interface Standing {
  lastResult: FinalState | undefined;
  health: HealthRecord;
  outputChanged: boolean;
}

/** One transaction of the engine, which is all that "turn" means in Lull. All rules read the time from here, so they agree on it. */
export interface Turn {
  store: Store;
  now: number;
  zone: string;
  settings: EngineSettings;
  effects: Effect[];
}
