import { sameData } from '../../base/data.js';
import { isQuestion } from '../../catalog/work/remind.js';
import { armOrBlock, isFollower, spreadEnd, spreadSuccess } from '../life/graph.js';
import type { Job, Round, Run, RunResult, StopReason } from '../life/job.js';
import { queuePing } from '../life/pings.js';
import { backoff, nextWindow, retryLimit } from '../life/timing.js';
import type { Outcome, Store } from '../ports.js';
import { type JobSpec, keptRuns, recurs } from '../spec.js';
import { type Turn, finish, replan, save } from '../turn.js';

/* What the end of an attempt does to its run and its job. */

const RECENT_MARKS = 12;

export interface Ending {
  run: Run;
  end: number;
  outcome: Outcome;
  stopReason: StopReason | undefined;
  bytes: { metered: number; unmetered: number };
  /** Set where hooks have been told whether a retry follows. */
  retryAt?: number | null;
}

export function settle(turn: Turn, ending: Ending): void {
  const { store } = turn;
  const { stopReason, end, outcome } = ending;
  const job = store.jobs.get(ending.run.jobId);
  // Not a spread: V8 takes a slow path for one that adds keys, which would cost a tenth of a busy turn.
  const run: Run = Object.assign({}, ending.run, {
    end,
    stopReason,
    message: outcome.message,
    exitCode: outcome.exitCode,
    warning: outcome.warning,
    processes: undefined,
    owed: undefined,
    variables: undefined,
  });
  const before = {
    hadResult: job?.last !== undefined,
    failures: job?.failures ?? 0,
    outputChanged: !sameData(job?.output ?? null, outcome.output ?? null),
  };

  // The job was cancelled, replaced or removed meanwhile: this result is no longer its own.
  const round = job?.state === 'running' && job.runId === run.id ? job.round : undefined;
  const retryAt =
    ending.retryAt !== undefined ? ending.retryAt : job && round ? retryTime(job, round, outcome, end) : null;
  const result = (run.result = round ? resultOf(outcome, stopReason, retryAt) : 'cancelled');
  if (result === 'stopped' || result === 'cancelled') run.message = undefined;
  if (job) {
    store.runs.update(run);
    record(turn, job, result, ending.bytes);
    if (round) advance(turn, job, round, run, outcome, retryAt);
    else save(turn, job);
  } else {
    store.runs.remove(run.id);
    turn.effects.push({ type: 'runs-deleted', ids: [run.id] });
  }
  turn.effects.push({ type: 'ended', job, run, outcome, before });
}

export function resultOf(
  outcome: Outcome,
  stopReason: StopReason | undefined,
  retryAt: number | null,
): RunResult {
  if (stopReason === 'cancelled' || stopReason === 'replaced') return 'cancelled';
  if (stopReason && stopReason !== 'timeout' && stopReason !== 'stall') return 'stopped';
  if (outcome.result === 'succeeded') return 'succeeded';
  return retryAt === null ? 'failed' : 'retry';
}

/** When to try again after `outcome`, or null for never. */
export function retryTime(job: Job, round: Round, outcome: Outcome, end: number): number | null {
  const { retry } = job.spec;
  const wanted = outcome.result === 'retry' || (outcome.result === 'failed' && retry !== undefined);
  if (!wanted || outcome.fatal || round.retries >= retryLimit(retry)) return null;
  const at = end + Math.max(backoff(retry, round.retries + 1), outcome.retryAfterMs ?? 0);
  // A long backoff must not cost a recurring job its next occurrence, unless a server asked for the wait.
  const overtaken =
    job.slot !== null && job.slot < at && end + (outcome.retryAfterMs ?? 0) <= Math.max(end, job.slot);
  return overtaken ? null : at;
}

/** Why a run that was cut off has failed, where its job must not run twice. */
export const failureByInterruption = (
  spec: JobSpec,
  stopReason: StopReason | undefined,
): string | undefined =>
  spec.whenInterrupted === 'fail' && (stopReason === 'crash' || stopReason === 'quit')
    ? `it was cut off by a ${stopReason}, and must not run twice`
    : undefined;

function record(turn: Turn, job: Job, result: RunResult, bytes: Ending['bytes']): void {
  job.recent = [...job.recent.slice(1 - RECENT_MARKS), result];
  if (bytes.metered || bytes.unmetered) {
    job.bytes = {
      metered: (job.bytes?.metered ?? 0) + bytes.metered,
      unmetered: (job.bytes?.unmetered ?? 0) + bytes.unmetered,
    };
  }
  for (const step of Object.values(job.steps ?? {})) {
    if (step.state === 'running') step.state = result === 'cancelled' ? 'cancelled' : 'enqueued';
  }
  const limit = keptRuns(job.spec) ?? (job.spec.keep ? Infinity : turn.settings.keepRuns);
  if (job.runCount > limit)
    turn.effects.push({ type: 'runs-deleted', ids: turn.store.runs.trim(job.id, limit) });
}

function advance(
  turn: Turn,
  job: Job,
  round: Round,
  run: Run,
  outcome: Outcome,
  retryAt: number | null,
): void {
  const cutOff = failureByInterruption(job.spec, run.stopReason);
  if (run.result === 'cancelled') return endRound(turn, job, 'cancelled');
  if (cutOff) return endRound(turn, job, 'failed', cutOff);
  if (run.result !== 'stopped' && outcome.memory !== undefined)
    turn.store.jobs.remember(job.id, '', outcome.memory);
  if (run.result === 'succeeded' && isQuestion(job.spec.remind)) return awaitAnswer(turn, job, run);
  if (run.result === 'succeeded' || run.result === 'failed') {
    // A repeating job keeps its last good output through a failure.
    if (run.result === 'succeeded' || !job.repeats) job.output = outcome.output;
    if (run.result === 'succeeded' && !(job.repeats && outcome.news?.length === 0)) {
      spreadSuccess(turn, job, outcome.output ?? null);
    }
    return endRound(turn, job, run.result, outcome.message, outcome.warning);
  }
  if (run.result === 'retry' && retryAt !== null) {
    round.retries += 1;
    round.dueAt = retryAt;
    job.retryMessage = outcome.message;
  }
  job.state = 'enqueued';
  // "Run now" during the attempt is answered by the attempt that follows.
  if (job.request?.cause === 'manual' && job.request.input === undefined) {
    job.round = { ...round, cause: 'manual', force: job.request.force ?? false, dueAt: turn.now };
    job.request = undefined;
  }
  replan(turn, job);
}

/** The job has no result yet. Its schedule goes on, and its next occurrence asks anew. */
function awaitAnswer(turn: Turn, job: Job, run: Run): void {
  job.round = job.demoted = undefined;
  job.question = { runId: run.id };
  job.state = 'enqueued';
  replan(turn, job);
  turn.store.setMeta('asking', [...new Set([...askingJobs(turn.store).map(({ id }) => id), job.id])]);
}

export const askingJobs = (store: Store): Job[] =>
  (store.getMeta('asking') ?? [])
    .flatMap((id) => store.jobs.get(id) ?? [])
    .filter(({ question }) => question);

export function endRound(
  turn: Turn,
  job: Job,
  result: 'succeeded' | 'failed' | 'cancelled',
  message?: string,
  warning?: string,
): void {
  if (result !== 'cancelled') queuePing(turn, job, result);
  if (result === 'failed') job.failures += 1;
  if (result === 'succeeded')
    Object.assign(job, { failures: 0, lastSuccessAt: turn.now, overdueWarned: undefined });
  job.round = job.retryMessage = job.demoted = undefined;
  // A schedule with an end finishes with its last run.
  if ((!job.repeats || (recurs(job.spec) && !job.spec.on)) && !nextWindow(job)) {
    finish(turn, job, { result, message, warning });
    if (result !== 'succeeded') spreadEnd(turn, job, result);
    return;
  }
  job.last = { result, message, warning, at: turn.now };
  job.state = 'enqueued';
  if (isFollower(job) && !job.request) armOrBlock(turn, job);
  replan(turn, job);
}
