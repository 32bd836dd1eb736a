import { mergeData } from '../../base/data.js';
import { HOUR, MINUTE } from '../../base/units.js';
import type { Signals } from '../../catalog/signals.js';
import { dropRun, expire } from '../edit/cancel.js';
import { blaming } from '../faults.js';
import { changeJob } from '../life/change.js';
import { isFollower, repeats } from '../life/graph.js';
import { withProblems } from '../health/record.js';
import { takeMessage } from '../life/inbox.js';
import { type Draft, type Job, agendaOf, isManual, readyOf, roundOf } from '../life/job.js';
import { scheduleAfterStart } from '../life/least-gap.js';
import { leaveUnanswered } from '../life/round.js';
import { queuePing } from '../health/pings.js';
import { type Gate, rankOf } from '../life/place.js';
import type { Run } from '../life/run.js';
import { consumeParents } from '../life/spread.js';
import type { Ready, Round } from '../life/state.js';
import { countMissed, isExpedited, isPastUntil, nextWindow, windowOf } from '../life/timing.js';
import { transition } from '../life/transition.js';
import { hasOwnSchedule, recurs, withinJob } from '../spec.js';
import type { Turn } from '../turn.js';
import { type FullNeeds, checkNeeds, lostNeeds, needsOf, prefersOf } from './needs.js';
import { obstacleAt, overlapOf, type Situation } from './obstacle.js';
import { latenessOf } from './waits.js';
import { makeAllDue, unservedOf } from '../destinations/due.js';
import { statusOf } from '../destinations/list.js';
import { latestStartOf } from '../life/max-late.js';
import { isLikelyLong } from './slots.js';
import { skipIfTooLate } from './too-late.js';

/** On battery, expedited jobs share this much running time in any hour. */
export const EXPEDITED_BUDGET = 10 * MINUTE;

function promote(turn: Turn, jobs: Job[], ready: Ready): void {
  for (const job of jobs) changeJob(turn, job, (draft) => transition(draft, { type: 'promote', ready }));
}

export function promoteDue(turn: Turn): void {
  for (const job of turn.store.queue.due(turn.now)) {
    // Only the time of a covered occurrence or of a destination may have come. Saving finds out whether the job is due.
    if (agendaOf(job).covered === undefined && !job.destinations) promote(turn, [job], 'due');
    else changeJob(turn, job);
    skipIfTooLate(turn, job);
  }
}

/** A job whose needs fail inside its window starts the moment they hold, so it is ready from here on. */
export function promoteUnmet(turn: Turn, needsInWindow: string[], signals: Signals): void {
  for (const needs of needsInWindow) {
    if (lostNeeds(JSON.parse(needs) as FullNeeds, signals).length)
      promote(turn, turn.store.queue.inWindow(turn.now, needs), 'needs');
  }
}

const comesFirst = (a: Job, b: Job): number =>
  rankOf(a) - rankOf(b) || (nextWindow(a)?.ends ?? 0) - (nextWindow(b)?.ends ?? 0) || a.id - b.id;

/** The best job of each open gate, best first. */
function pick({ store }: Turn, gates: string[], situation: Situation): Job | undefined {
  const heads = gates.flatMap((gate) => {
    if (obstacleAt(JSON.parse(gate) as Gate, situation)) return [];
    const [head] = store.queue.head(gate, 1);
    if (!head || !overlapOf(head, situation)) return head ?? [];
    return (
      store.queue.head(gate, situation.active.length + 1).find((job) => !overlapOf(job, situation)) ?? []
    );
  });
  return heads.sort(comesFirst)[0];
}

function budgetSpent({ store, now }: Turn): boolean {
  const uses = store.getMeta('expeditedUse') ?? [];
  const inLastHour = uses.map(({ end, ms }) =>
    end > now ? 0 : Math.max(0, Math.min(ms, end - (now - HOUR))),
  );
  return inLastHour.reduce((sum, ms) => sum + ms, 0) >= EXPEDITED_BUDGET;
}

export function chargeBudget({ store, now }: Turn, ms: number): void {
  const recent = (store.getMeta('expeditedUse') ?? []).filter(({ end }) => end > now - HOUR && end <= now);
  // Only the last hour counts, also of a run that has spanned a jump of the clock.
  store.setMeta('expeditedUse', [...recent, { end: now, ms: Math.min(ms, HOUR) }]);
}

/** Starts every job that may start. `refresh` is called when more jobs turn ready, and returns the gates. */
export function dispatch(
  turn: Turn,
  situation: Situation,
  readyGates: string[],
  refresh: () => string[],
): void {
  let gates = readyGates;
  let shared = false;
  for (let job = pick(turn, gates, situation); job; job = pick(turn, gates, situation)) {
    if (!roundOf(job) && !isManual(job) && isPastUntil(job, turn.now, turn.zone)) {
      changeJob(turn, job, (draft) => expire(turn, draft));
      continue;
    }
    if (isExpedited(job) && situation.signals.power === 'battery' && budgetSpent(turn)) {
      if (job.spec.expedited === 'drop') {
        dropRun(turn, job, 'the battery budget for expedited work is used up');
      } else {
        changeJob(turn, job, (draft) => transition(draft, { type: 'plan', demoted: true }));
      }
      continue;
    }
    const starting = job;
    blaming(job.id, () => changeJob(turn, starting, (draft) => begin(turn, draft, situation)));
    const { id: jobId, spec } = job;
    situation.active.push({ jobId, spec, workedMs: 0, isFrozen: false, isLikelyLong: isLikelyLong(job) });
    if (shared) continue;
    shared = true;
    const joining = turn.store.queue.inWindow(turn.now);
    promote(turn, joining, 'shared');
    if (joining.length) gates = refresh();
  }
}

/** Whether a run that was asked for comes on top of the schedule, which would not have started the job just now. */
function isExtraRun(job: Job, now: number, { held, signals }: Situation): boolean {
  const { spec } = job;
  const { request, nextOccurrence, snooze } = agendaOf(job);
  if (!request || nextOccurrence === null || !recurs(spec)) return false;
  if (held || job.paused || Math.max(windowOf(job, nextOccurrence).ends, snooze?.until ?? 0) > now)
    return true;
  if (request.cause !== 'manual') return false;
  const ignored = [request.force ? needsOf(spec) : undefined, prefersOf(spec)];
  return ignored.some((needs) => checkNeeds(needs, signals).some(({ status }) => status !== 'met'));
}

function beginRound(turn: Turn, job: Draft, situation: Situation): Round {
  const { spec } = job;
  const { request } = agendaOf(job);
  const startBy = latestStartOf(job, turn);
  const hasStepsLeft = job.steps && spec.steps?.some(({ name }) => job.steps?.[name]?.state !== 'succeeded');
  const resumesGraph = hasStepsLeft && request?.cause === 'manual' && job.last?.result === 'failed';
  const message = takeMessage(turn.store, job);
  if (!resumesGraph || request.input !== undefined || message !== undefined) {
    const outputs =
      spec.after || !hasOwnSchedule(spec) ? turn.store.edges.parents(job.id).map((edge) => edge.output) : [];
    job.input = mergeData([spec.input, ...outputs, request?.input, message], spec.merge);
    job.steps = undefined;
  }
  if (isFollower(turn.store, job)) consumeParents(turn, job);
  const isExtra = isExtraRun(job, turn.now, situation);
  if (!isExtra) transition(job, { type: 'plan', ...scheduleAfterStart(job, turn.now, turn.zone) });
  transition(job, { type: 'plan', request: undefined });
  job.lastStart = turn.now;
  return {
    cause: request?.cause ?? 'schedule',
    force: request?.force ?? false,
    attempt: 0,
    retries: 0,
    dueAt: turn.now,
    isExtra: isExtra || undefined,
    startBy: startBy === Infinity ? undefined : startBy,
  };
}

/** A round for the destinations that are still due. It leaves the schedule, requests and parents as they are. */
function catchUpRound({ now }: Turn, job: Draft): Round {
  if (job.state.is === 'blocked') transition(job, { type: 'arm', nextOccurrence: null });
  const due = unservedOf(job).filter(({ dueAt }) => dueAt <= now);
  const attempt = Math.max(0, ...due.map(({ key }) => statusOf(job, key).retries ?? 0));
  return { cause: 'schedule', force: false, attempt, retries: 0, dueAt: now };
}

function begin(turn: Turn, job: Draft, situation: Situation): void {
  const isCatchUp = !readyOf(job);
  const window = isCatchUp ? null : nextWindow(job);
  const earlier = isCatchUp ? catchUpRound(turn, job) : roundOf(job);
  const missed = earlier ? 0 : countMissed(job, turn.now, turn.zone);
  const merged = earlier ? undefined : agendaOf(job).request?.merged;
  const lateness = window && latenessOf(turn, job, window.ends);
  const begun = earlier ?? beginRound(turn, job, situation);
  // Should this attempt be stopped, it keeps its place in the line.
  const round = { ...begun, attempt: begun.attempt + 1, dueAt: Math.min(turn.now, window?.ends ?? turn.now) };
  // The work has said that it could not run sooner, so this attempt stands for the occurrences since.
  if (round.isAtNamedTime && (agendaOf(job).nextOccurrence ?? Infinity) <= turn.now)
    transition(job, { type: 'plan', ...scheduleAfterStart(job, turn.now, turn.zone) });
  if (job.spec.deadline) round.firstDueAt ??= round.dueAt;
  if (!isCatchUp) makeAllDue(job, round.dueAt);
  const endsSnooze = !isCatchUp && (round.cause !== 'manual' || !repeats(turn.store, job));
  const run: Run = {
    id: 0,
    jobId: job.id,
    job: job.spec.name,
    attempt: round.attempt,
    cause: round.cause,
    start: turn.now,
    end: null,
    result: null,
    missed,
    merged,
    window: window ?? undefined,
    snooze: endsSnooze ? agendaOf(job).snooze : undefined,
    dueAt: lateness?.dueAt,
    waited: lateness?.waited,
    owed: job.spec.hooks?.finally?.map((hook) => withinJob(hook, job.spec)),
    batched: readyOf(job) === 'shared' ? true : undefined,
    // With all its keys from the start, a run is quick to copy and to store.
    usage: undefined,
    pausedMs: undefined,
    stopReason: undefined,
    message: undefined,
    exitCode: undefined,
    warning: undefined,
    processes: undefined,
    verdict: undefined,
    variables: undefined,
  };
  turn.store.runs.insert(run);
  queuePing(turn, job, 'start');
  leaveUnanswered(turn, job);
  if (endsSnooze) transition(job, { type: 'plan', snooze: undefined });
  transition(job, { type: 'start', round, runId: run.id });
  if (!round.force) job.health = withProblems(job.health, 'signals', [], turn.now);
  job.lastRunId = run.id;
  job.runCount += 1;
  turn.effects.push({ type: 'started', job, run });
}
