import { millis } from '../base/units.js';
import { traitsOf } from '../catalog/work/index.js';
import { type FullNeeds, needsOf } from './dispatch/needs.js';
import { type Job, type Run, type StopReason, isFinished, isManual } from './life/job.js';
import { isExpedited, nextWindow } from './life/timing.js';
import type { EngineSettings, Outcome, Place, Store } from './ports.js';

/** What a turn wants done once it is committed, and never if it is not. */
export type Effect =
  | { type: 'changed'; id: number }
  | { type: 'defined'; id: number }
  | { type: 'stop'; runId: number; reason: StopReason }
  | { type: 'started'; job: Job; run: Run }
  | { type: 'ended'; job: Job | undefined; run: Run; outcome: Outcome; before: Standing }
  | { type: 'overdue'; job: Job }
  | { type: 'runs-deleted'; ids: number[]; partFiles?: string[] };

/** How a job stood before a run's result was applied. */
export interface Standing {
  hadResult: boolean;
  failures: number;
  outputChanged: boolean;
}

/** One transaction of the engine. All rules read the time from here, so they agree on it. */
export interface Turn {
  store: Store;
  now: number;
  zone: string;
  settings: EngineSettings;
  effects: Effect[];
}

/** All that a ready job still waits for. */
export interface Gate {
  needs?: FullNeeds;
  queue?: string;
  slotless?: true;
  manual?: true;
}

export function gateOf(job: Job): Gate {
  const forced = (job.round ?? job.request)?.force;
  return {
    needs: forced ? undefined : needsOf(job.spec),
    queue: job.spec.queue,
    slotless: traitsOf(job.spec).slotless ? true : undefined,
    manual: isManual(job) ? true : undefined,
  };
}

export const rankOf = (job: Job): number => (isExpedited(job) ? 0 : 1);

function overdueAt(job: Job): number | null {
  const settled = job.state === 'succeeded' || job.state === 'cancelled';
  if (!job.spec.overdue || job.overdueWarned || job.paused || settled) return null;
  return (job.lastSuccessAt ?? job.createdAt) + millis(job.spec.overdue);
}

/** Brings `job.ready` and `job.request` up to date, and says where the job belongs. */
export function place(job: Job, now: number): Place {
  // A stored message is a standing request for a run.
  if (job.inbox && (job.state === 'enqueued' || job.state === 'running'))
    job.request ??= { cause: 'trigger', at: now };
  const waiting = job.state === 'enqueued' && (!job.paused || isManual(job));
  const window = waiting ? nextWindow(job) : null;
  if (!window) job.ready = null;
  else if (window.ends <= now) job.ready ??= 'due';
  const timed = window && !job.ready ? window : null;
  const flexible = timed && timed.opens < timed.ends ? timed : null;
  const needs = flexible && needsOf(job.spec);
  return {
    dueAt: window?.ends ?? null,
    gate: job.ready ? JSON.stringify(gateOf(job)) : null,
    rank: rankOf(job),
    wakeAt: timed?.ends ?? null,
    opensAt: flexible?.opens ?? null,
    windowNeeds: needs ? JSON.stringify(needs) : null,
    overdueAt: overdueAt(job),
  };
}

export function save(turn: Turn, job: Job): void {
  turn.store.jobs.update(job, place(job, turn.now));
  turn.effects.push({ type: 'changed', id: job.id });
}

/** Saves a job whose deadlines have changed. */
export function replan(turn: Turn, job: Job): void {
  job.ready = null;
  job.plannedAt = turn.now;
  save(turn, job);
}

export function stopRun(turn: Turn, job: Job, reason: StopReason): void {
  if (job.state === 'running' && job.runId !== undefined)
    turn.effects.push({ type: 'stop', runId: job.runId, reason });
}

/** Puts a job in a final state, with nothing left pending. */
export function finish(turn: Turn, job: Job, last: Omit<NonNullable<Job['last']>, 'at'>): void {
  job.state = last.result;
  job.last = { ...last, at: turn.now };
  job.slot = null;
  job.round = job.request = job.question = job.snoozedUntil = job.retryMessage = job.demoted = undefined;
  save(turn, job);
  if (job.spec.on) turn.effects.push({ type: 'defined', id: job.id });
}

export const unfinished = (jobs: Job[]): Job[] => jobs.filter((job) => !isFinished(job.state));

const writesByTurn = new WeakMap<Turn, Map<number, number>>();

/** For a turn that has ended: whether it wrote this job just once. */
export function wroteOnce(turn: Turn, id: number): boolean {
  let writes = writesByTurn.get(turn);
  if (!writes) {
    writesByTurn.set(turn, (writes = new Map<number, number>()));
    for (const effect of turn.effects)
      if (effect.type === 'changed') writes.set(effect.id, (writes.get(effect.id) ?? 0) + 1);
  }
  return writes.get(id) === 1;
}
