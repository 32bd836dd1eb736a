import { sameData } from '../../base/data.js';
import { isQuestion } from '../../kinds/remind/definition.js';
import { describeNews, queueAlert } from '../life/alerts.js';
import { repeats, spreadSuccess } from '../life/graph.js';
import { STARTED_EARLY } from '../life/health.js';
import { failureByInterruption } from '../life/interruption.js';
import { type Job, agendaOf } from '../life/job.js';
import { scheduleAfterStart, settleCovered } from '../life/least-gap.js';
import { endRound, noteResult, withdrawQuestion } from '../life/round.js';
import { type Outcome, type Run, type RunResult, type StopReason, resultBeforeHooks } from '../life/run.js';
import { replan, save } from '../life/save.js';
import type { Round } from '../life/state.js';
import { backoff, retryLimit } from '../life/timing.js';
import { transition } from '../life/transition.js';
import { keptRuns } from '../spec.js';
import type { Turn } from '../turn.js';

/* What the end of an attempt does to its run and its job. */

const RECENT_MARKS = 12;

export interface Ending {
  run: Run;
  end: number;
  outcome: Outcome;
  stopReason: StopReason | undefined;
  bytes: { metered: number; unmetered: number };
  /** The work was a question, and has no result before its answer. */
  asked: boolean;
  /** Set where hooks have been told whether a retry follows. */
  retryAt?: number | null;
}

function startedEarly(outcome: Outcome): Outcome {
  if (outcome.result !== 'succeeded') return outcome;
  const warning = [outcome.warning, STARTED_EARLY].filter(Boolean).join('; ');
  return { ...outcome, warning, summary: STARTED_EARLY };
}

export function settle(turn: Turn, ending: Ending): void {
  const { store } = turn;
  const { end } = ending;
  const job = store.jobs.get(ending.run.jobId);
  // Without it the job was cancelled, replaced or removed meanwhile, and this result is no longer its own.
  const running = job?.state.is === 'running' && job.state.runId === ending.run.id ? job.state : undefined;
  const outcome = running?.round.isEarly ? startedEarly(ending.outcome) : ending.outcome;
  // A cancel during the hooks ends the job, but not what its work has come to. An undo would take the round up again.
  const isOver = job?.state.is === 'cancelled' && !job.state.beforeRemoval;
  const decided = (running ?? isOver) ? resultBeforeHooks(ending.run) : undefined;
  const cancelledOrStopped = running?.isCancelled ? 'cancelled' : ending.stopReason;
  const stopReason = decided ? ending.run.verdict?.stopReason : cancelledOrStopped;
  const run: Run = {
    ...ending.run,
    end,
    stopReason,
    message: outcome.message,
    exitCode: outcome.exitCode,
    warning: outcome.warning,
    processes: undefined,
    owed: undefined,
    verdict: undefined,
    variables: undefined,
  };
  const before = {
    lastResult: job?.last?.result,
    failures: job?.failures ?? 0,
    outputChanged: !sameData(job?.output ?? null, outcome.output ?? null),
  };

  const round = running?.round;
  const retryAt =
    ending.retryAt !== undefined ? ending.retryAt : job && round ? retryTime(job, round, outcome, end) : null;
  const ended = (round ?? decided) ? resultOf(outcome, stopReason, retryAt) : 'cancelled';
  const cutOff = job && ended === 'stopped' ? failureByInterruption(job.spec, stopReason) : undefined;
  const result = (run.result = cutOff ? 'failed' : ended);
  if (ended === 'stopped' || ended === 'cancelled') run.message = cutOff;
  if (job) {
    store.runs.update(run);
    noteRun(turn, job, result, ending.bytes);
    if (decided && !round) noteResult(turn, job, decided, outcome);
    if (round) advance(turn, job, round, { ...ending, run, outcome, retryAt });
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
  const next = agendaOf(job).nextOccurrence;
  // One that was waiting before an extra run began is held by something, and takes no retry's place.
  const isComing = next !== null && !(round.isExtra && next <= (job.lastStart ?? end));
  const overtaken = isComing && next < at && end + (outcome.retryAfterMs ?? 0) <= Math.max(end, next);
  return overtaken ? null : at;
}

/** Adds a run to its job's marks and counts, and trims its history. */
export function noteRun(turn: Turn, job: Job, result: RunResult, bytes: Ending['bytes']): void {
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

function advance(turn: Turn, job: Job, round: Round, { run, outcome, retryAt, asked }: Ending): void {
  const cutOff = failureByInterruption(job.spec, run.stopReason);
  if (run.result === 'succeeded' && round.isExtra)
    transition(job, { type: 'plan', ...scheduleAfterStart(job, job.lastStart ?? run.start, turn.zone) });
  // While it still counts as running: an occurrence that came during the run was not missed.
  settleCovered(job, turn.now);
  if (run.result === 'cancelled') return endRound(turn, job, 'cancelled');
  if (cutOff) return endRound(turn, job, 'failed', { message: cutOff, summary: cutOff });
  if (run.result !== 'stopped' && outcome.memory !== undefined)
    turn.store.workState.set(job.id, '', outcome.memory);
  if (run.result === 'succeeded' && asked) {
    if (!isQuestion(job.spec.remind)) return withdrawQuestion(turn, job);
    // Its schedule goes on, and its next occurrence asks anew.
    transition(job, { type: 'ask' });
    queueAlert(turn, job, 'question', job.spec.remind?.text ?? '');
    return replan(turn, job);
  }
  if (run.result === 'succeeded' && job.spec.remind) queueAlert(turn, job, 'reminder', job.spec.remind.text);
  if (run.result === 'succeeded' && outcome.news?.length)
    queueAlert(turn, job, 'news', describeNews(outcome.news));
  if (run.result === 'succeeded' || run.result === 'failed') {
    const isRepeating = repeats(turn.store, job);
    // A repeating job keeps its last good output through a failure.
    if (run.result === 'succeeded' || !isRepeating) job.output = outcome.output;
    if (run.result === 'succeeded' && !(isRepeating && outcome.news?.length === 0))
      spreadSuccess(turn, job, outcome.output ?? null);
    return endRound(turn, job, run.result, outcome);
  }
  const isRetry = run.result === 'retry' && typeof retryAt === 'number';
  transition(job, {
    type: 'retry',
    round: isRetry ? { ...round, retries: round.retries + 1, dueAt: retryAt } : round,
    message: isRetry ? outcome.message : undefined,
  });
  // "Run now" during the attempt is answered by the attempt that follows.
  const { request } = agendaOf(job);
  if (request?.cause === 'manual' && request.input === undefined) {
    transition(job, {
      type: 'amend',
      round: { cause: 'manual', force: request.force ?? false, dueAt: turn.now },
    });
    transition(job, { type: 'plan', request: undefined });
  }
  replan(turn, job);
}
