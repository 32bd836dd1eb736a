import { amended, sameData } from '../../base/data.js';
import { describeWarnings, plainFailure } from '../../catalog/problems.js';
import { isQuestion, reminderOf } from '../../kinds/index.js';
import { alertOfNews, queueAlert } from '../health/alerts.js';
import { changeJob } from '../life/change.js';
import { repeats } from '../life/graph.js';
import { type HealthRecord, NO_PROBLEMS } from '../health/record.js';
import { STARTED_EARLY, hasFailedDestination } from '../health/rule.js';
import { failureByInterruption } from '../life/interruption.js';
import { type Draft, agendaOf } from '../life/job.js';
import { scheduleAfterStart, settleCovered } from '../life/least-gap.js';
import { awaitNextCause, endRound, noteFailure, noteResult, withdrawQuestion } from '../life/round.js';
import {
  type Outcome,
  type Run,
  type RunResult,
  type StopReason,
  resultBeforeHooks,
  withWarnings,
} from '../life/run.js';
import { spreadSuccess } from '../life/spread.js';
import type { Round } from '../life/state.js';
import { isTooLateToRetry, namesRetryTime, retryTime } from '../life/timing.js';
import { transition } from '../life/transition.js';
import { keptRuns } from '../spec.js';
import type { Turn } from '../turn.js';
import { dropAllDue, unservedOf } from '../destinations/due.js';
import { hasDestinations } from '../destinations/list.js';
import { LONG_RUN } from '../dispatch/slots.js';

/* What the end of an attempt does to its run and its job. */

const RECENT_MARKS = 12;

export interface Ending {
  run: Run;
  end: number;
  workedMs: number;
  outcome: Outcome;
  stopReason: StopReason | undefined;
  bytes: { metered: number; unmetered: number };
  /** The work was a question, and has no result before its answer. */
  asked: boolean;
  /** Set where hooks have been told whether a retry follows. */
  retryAt?: number | null;
  /** Set where it has served destinations, whose results have changed the job's health already. */
  healthAtStart?: HealthRecord;
}

/** The run as it is stored once it has ended. */
function endedRun({ run, end }: Ending, outcome: Outcome, stopReason: StopReason | undefined): Run {
  return {
    ...run,
    end,
    stopReason,
    message: outcome.message,
    exitCode: outcome.exitCode,
    warning: describeWarnings(outcome.warnings),
    processes: undefined,
    owed: undefined,
    verdict: undefined,
    variables: undefined,
  };
}

export function settle(turn: Turn, ending: Ending): void {
  const { store } = turn;
  const job = store.jobs.get(ending.run.jobId);
  // Without it the job was cancelled, replaced or removed meanwhile, and this result is no longer its own.
  const running = job?.state.is === 'running' && job.state.runId === ending.run.id ? job.state : undefined;
  const round = running?.round;
  const isEarly = round?.isEarly && ending.outcome.result === 'succeeded';
  let outcome = withWarnings(ending.outcome, isEarly ? [STARTED_EARLY] : []);
  if (job && round && isTooLateToRetry(job, round, outcome, ending.end))
    outcome = {
      ...outcome,
      message: `${outcome.message ?? 'it failed'}; a retry would be later than its "maxLate"`,
    };
  // Keep the work's result if it was cancelled during the hooks that follow it, unless an undo may resume the round.
  const isOver = job?.state.is === 'cancelled' && !job.state.beforeRemoval;
  const decided = (running ?? isOver) ? resultBeforeHooks(ending.run) : undefined;
  const cancelledOrStopped = running?.isCancelled ? 'cancelled' : ending.stopReason;
  const stopReason = decided ? ending.run.verdict?.stopReason : cancelledOrStopped;
  const run = endedRun(ending, outcome, stopReason);
  const before = {
    lastResult: job?.last?.result,
    health: ending.healthAtStart ?? job?.health ?? NO_PROBLEMS,
    outputChanged: !sameData(job?.output ?? null, outcome.output ?? null),
  };

  let { retryAt } = ending;
  if (retryAt === undefined) retryAt = job && round ? retryTime(job, round, outcome, ending.end) : null;
  const ended = (round ?? decided) ? resultOf(outcome, stopReason, retryAt) : 'cancelled';
  const cutOff = job && ended === 'stopped' ? failureByInterruption(job.spec, stopReason) : undefined;
  const result = cutOff ? 'failed' : ended;
  run.result = result;
  if (result === 'retry' && outcome.news)
    outcome = { ...outcome, news: outcome.news.filter(({ isInterim }) => !isInterim) };
  if (ended === 'stopped' || ended === 'cancelled') run.message = cutOff;
  if (job) {
    store.runs.update(run);
    changeJob(turn, job, (draft) => {
      noteRun(turn, draft, result, ending.bytes);
      if (result === 'succeeded') draft.tookLong = ending.workedMs > LONG_RUN || undefined;
      if (round) advance(turn, draft, round, amended(ending, { run, outcome, retryAt }));
      else if (decided) noteResult(turn, draft, decided, outcome);
    });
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

/** Adds a run to its job's marks and counts, and trims its history. */
export function noteRun(turn: Turn, job: Draft, result: RunResult, bytes: Ending['bytes']): void {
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

function retried(round: Round, dueAt: number, isAtNamedTime: boolean): Round {
  if (isAtNamedTime) return { ...round, namedRetries: (round.namedRetries ?? 0) + 1, isAtNamedTime, dueAt };
  return { ...round, retries: round.retries + 1, isAtNamedTime: undefined, dueAt };
}

/** `nextAt` moves the next run as a snooze does. One that the user has set meanwhile wins. */
function planOwnRun(job: Draft, { nextAt }: Outcome): void {
  const { snooze } = agendaOf(job);
  if (nextAt === undefined || job.isTrial || (snooze && !snooze.isOwn)) return;
  transition(job, { type: 'plan', snooze: { until: nextAt, isRun: true, isOwn: true } });
}

function advance(turn: Turn, job: Draft, round: Round, { run, outcome, retryAt, asked }: Ending): void {
  const cutOff = failureByInterruption(job.spec, run.stopReason);
  if (run.result === 'succeeded' && round.isExtra)
    transition(job, { type: 'plan', ...scheduleAfterStart(job, job.lastStart ?? run.start, turn.zone) });
  // While it still counts as running: an occurrence that came during the run was not missed.
  settleCovered(job, turn.now);
  // What has ended the run as a whole would end a catch-up run too.
  const isOver = run.result === 'cancelled' || (run.result === 'failed' && !outcome.failure?.destination);
  if (isOver) dropAllDue(job);
  if (run.result === 'cancelled') return endRound(turn, job, 'cancelled');
  if (cutOff)
    return endRound(turn, job, 'failed', { message: cutOff, failure: plainFailure(cutOff, 'interrupted') });
  if (run.result !== 'stopped' && outcome.memory !== undefined)
    turn.store.workState.set(job.id, '', outcome.memory);
  const reminder = reminderOf(job.spec);
  if (run.result === 'succeeded' && asked) {
    if (!isQuestion(job.spec)) return withdrawQuestion(turn, job);
    // Its schedule goes on, and its next occurrence asks anew.
    transition(job, { type: 'ask' });
    return queueAlert(turn, job, 'question', reminder?.text ?? '');
  }
  if (run.result === 'succeeded' && reminder) queueAlert(turn, job, 'reminder', reminder.text);
  if (run.result !== 'stopped' && outcome.news?.length && !job.isTrial) {
    turn.store.news.add(job.id, run.id, turn.now, outcome.news);
    alertOfNews(turn, job, outcome.news);
  }
  if (run.result === 'succeeded' || run.result === 'failed') {
    planOwnRun(job, outcome);
    const isRepeating = repeats(turn.store, job);
    // A repeating job keeps its last good output through a failure.
    if (run.result === 'succeeded' || !isRepeating) job.output = outcome.output;
    const isWhole = isRepeating
      ? outcome.news?.length !== 0
      : !unservedOf(job).length && !hasFailedDestination(job);
    if (run.result === 'succeeded' && isWhole) spreadSuccess(turn, job, outcome.output ?? null);
    return endRound(turn, job, run.result, outcome);
  }
  // Each destination has retries of its own, so that none waits for another's.
  if (hasDestinations(job.spec) && unservedOf(job).length) {
    transition(job, { type: 'release' });
    return awaitNextCause(turn, job);
  }
  const isRetry = run.result === 'retry' && typeof retryAt === 'number';
  // Whoever has run it by hand is waiting to hear, and not for the last retry.
  if (isRetry && round.cause === 'manual') noteFailure(turn, job, outcome);
  transition(job, {
    type: 'retry',
    round: isRetry ? retried(round, retryAt, namesRetryTime(job, outcome)) : round,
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
}
