import type { Json } from '../../base/data.js';
import { messageOf } from '../../base/errors.js';
import type { NeedKey } from '../../catalog/needs/index.js';
import {
  type FailureCause,
  type Problem,
  WorkFailure,
  describeProblem,
  plainFailure,
} from '../../catalog/problems.js';
import type { WorkSpec } from '../spec.js';

export type RunResult = 'succeeded' | 'failed' | 'retry' | 'stopped' | 'cancelled' | 'skipped';
export type Cause = 'schedule' | 'manual' | 'trigger';
/** Why Lull ended a run: the need that was lost, or one of the rest. */
export type StopReason = NeedKey | 'timeout' | 'stall' | 'cancelled' | 'replaced' | 'quit' | 'crash';

/** A span in which a job may start, and by whose end it should. */
export interface Window {
  opens: number;
  ends: number;
}

export type WaitCause = NeedKey | 'asleep' | 'off' | 'paused' | 'slot' | 'queue';

export interface Waited {
  for: WaitCause;
  seconds: number;
}

/** What a run cost, with all of its processes. The first two are null where they could not be measured. */
export interface RunUsage {
  cpuSeconds: number | null;
  /** In bytes. */
  peakMemory: number | null;
  batterySeconds: number;
}

export interface NewsItem {
  id: string;
  title: string;
  url: string | null;
  image?: string;
  /** It is no item, but a change of a watched text, which `title` sums up. */
  isChange?: boolean;
  /** It is no watcher's, but a `news=` line, or what the work has printed. `title` is all of its text. */
  origin?: 'line' | 'output';
  /** It is what work printed that asks for a retry, and so is news only if there is none. */
  isInterim?: boolean;
}

export interface Outcome {
  result: 'succeeded' | 'failed' | 'retry';
  output?: Json;
  /** One line for people: the cause of a failure, or a summary. */
  message?: string;
  /** What the failure is, where that is known. */
  failure?: FailureCause;
  /** What went wrong on the way, though it does not make a failure. */
  warnings?: Problem[];
  /** No retry can mend it. */
  fatal?: boolean;
  stalled?: boolean;
  exitCode?: number;
  /** The least time before a retry, as a server asked. */
  retryAfterMs?: number;
  /** When the work wants to be tried again. That uses up none of `retry`. */
  retryAt?: number;
  /** When it wants its job's next run. */
  nextAt?: number;
  /** Remembered in the same commit as the result, and only if the result counts. */
  memory?: Json;
  /** What it has for the user to read. A watcher's empty list does not wake the jobs that follow it. */
  news?: NewsItem[];
}

/** What a result says to the user. */
export type Findings = Pick<Outcome, 'message' | 'failure' | 'warnings' | 'exitCode'>;

/** The cause of a failure, where the work has named one or has an exit code. */
export function failureOf({ failure, exitCode }: Findings): FailureCause | undefined {
  if (failure || !exitCode) return failure;
  return plainFailure(`exit ${exitCode}`);
}

export const withWarnings = (outcome: Outcome, more: Problem[] = []): Outcome =>
  more.length ? { ...outcome, warnings: [...(outcome.warnings ?? []), ...more] } : outcome;

/** The outcome of work that has thrown. */
export function outcomeOfError(error: unknown): Outcome {
  if (!(error instanceof WorkFailure)) return { result: 'failed', message: messageOf(error) };
  const { message, failure, verdict } = error;
  return {
    result: verdict === 'retry' ? 'retry' : 'failed',
    message,
    failure,
    fatal: verdict === 'fatal' || undefined,
  };
}

/** How the work of a run went. It is stored before the hooks that follow, so that a crash in them changes nothing. */
export interface Verdict {
  outcome: Outcome;
  /** When the work ended. */
  at?: number;
  /** What the hooks are told. */
  result: RunResult;
  message: string;
  stopReason?: StopReason;
  /** When the next attempt is due, or null if none follows. */
  retryAt?: number | null;
  /** The `success` or `failure` hooks, and how many of them have ended. */
  hooks: WorkSpec[];
  hooksEnded: number;
  /** What went wrong in those. */
  warnings: Problem[];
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
  /** Set for the record of an operation, such as `restore`. It is no run of its job, and may have none. */
  operation?: string;
  attempt: number;
  cause: Cause;
  start: number;
  end: number | null;
  result: RunResult | null;
  missed: number;
  /** The names of those that it has served, of a job with several. */
  destinations?: string[];
  /** The triggers that it stands for besides the first. */
  merged?: number;
  stopReason?: StopReason;
  message?: string;
  /** What went wrong without making it fail: an exit code that counts as a warning, or a hook. */
  warning?: string;
  exitCode?: number;
  window?: Window;
  /** The snooze that its start ended, which comes back if the clock was ahead. */
  snooze?: { until: number; isRun: boolean };
  /** These two are set where it started late. */
  dueAt?: number;
  waited?: Waited[];
  usage?: RunUsage;
  /** How long it was frozen for. */
  pausedMs?: number;
  /** It shared another job's wake-up instead of needing its own. */
  batched?: boolean;
  processes?: ProcessMark[];
  /** The `finally` hooks, kept here until they have run, since the job may be changed or gone by then. */
  owed?: WorkSpec[];
  verdict?: Verdict;
  /** What its needs tell its processes. */
  variables?: Record<string, string>;
}

/** The result of a run whose hooks have yet to end, once they have been told one that no cancel takes back. */
export function resultBeforeHooks(run: Run | undefined): 'succeeded' | 'failed' | undefined {
  const result = run?.verdict?.result;
  return result === 'succeeded' || result === 'failed' ? result : undefined;
}

/** The warnings of a step or a hook, as those of its run. `label` is what people call that piece. */
export const inStep = (step: string, label: string, warnings: Problem[] = []): Problem[] =>
  warnings.map((warning) => ({ ...warning, step, detail: `${label}: ${describeProblem(warning)}` }));
