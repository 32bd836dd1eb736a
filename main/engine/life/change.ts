import { sameData } from '../../base/data.js';
import type { Problem } from '../../catalog/problems.js';
import type { Place, Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { repeats } from './graph.js';
import { firstFoundBy, withProblems } from '../health/record.js';
import { hasFailed } from '../health/rule.js';
import { type Draft, type Job, isFinished, readyOf } from './job.js';
import { place } from './place.js';
import type { StopReason } from './run.js';
import { type BeforeRemoval, type LastResult, type State, isUnfinished } from './state.js';
import { nextWindow } from './timing.js';
import { transition } from './transition.js';
import { dropAllDue } from '../destinations/due.js';
import { isBehind, isItem } from './queue-items.js';

/* The one way to change a job. What follows from a change is worked out here, from the job before and after it. */

/** The state whose times a job has, also while a removal or its retirement has put them aside. */
function plannedState({ state }: Job): State {
  if (state.is === 'retired') return state.before.state;
  return state.is === 'cancelled' && state.beforeRemoval ? state.beforeRemoval.state : state;
}

const dueTimesOf = ({ destinations = {} }: Job): string =>
  Object.values(destinations)
    .map(({ dueAt }) => dueAt)
    .join();

function hasNewDeadlines(before: Job, after: Job): boolean {
  if (after.destinations && dueTimesOf(before) !== dueTimesOf(after)) return true;
  const old = plannedState(before);
  const state = plannedState(after);
  if (!isUnfinished(state)) return false;
  if (!isUnfinished(old) || before.anchor !== after.anchor) return true;
  const dueAt = (one: State) => ('round' in one ? one.round.dueAt : undefined);
  return (
    old.agenda.nextOccurrence !== state.agenda.nextOccurrence ||
    old.agenda.request !== state.agenda.request ||
    old.agenda.snooze !== state.agenda.snooze ||
    (dueAt(state) !== undefined && dueAt(old) !== dueAt(state))
  );
}

/** Whether the jobs that wait for it will wait in vain until the user acts. */
const holdsUpFollowers = (store: Store, job: Job): boolean =>
  firstFoundBy(job.health, 'parent') !== undefined || (hasFailed(job) && repeats(store, job));

function parentProblems(store: Store, job: Job): Problem[] {
  if (job.state.is !== 'blocked') return [];
  const parent = store.jobs.unwellParentsOf(job.id).find((one) => holdsUpFollowers(store, one));
  if (!parent) return [];
  const subject = firstFoundBy(parent.health, 'parent')?.subject ?? parent.spec.name;
  return [
    {
      code: 'parent-failing',
      summary: 'a job before it is failing',
      detail: `it comes after "${subject}", which is failing`,
      remedy: 'open-parent',
      subject,
    },
  ];
}

/** All that a follower's problem depends on. */
function standingForFollowers(store: Store, job: Job): string | undefined {
  if (!holdsUpFollowers(store, job)) return undefined;
  return firstFoundBy(job.health, 'parent')?.subject ?? job.spec.name;
}

function noteEffects({ effects }: Turn, before: Job, job: Job): void {
  const { id, spec, state } = job;
  const old = before.state;
  const keepsRun = old.is === 'running' && state.is === 'running' && !(state.isCancelled && state !== old);
  if (old.is === 'running' && !keepsRun)
    effects.push({ type: 'stop', runId: old.runId, reason: 'cancelled' });
  const listensOtherwise =
    before.paused !== job.paused ||
    before.listensSince !== job.listensSince ||
    isFinished(before) !== isFinished(job);
  if (spec !== before.spec || (spec.on && listensOtherwise)) effects.push({ type: 'defined', id });
  effects.push({ type: 'changed', id });
}

/** An item that joins or leaves the front of its queue changes whose turn it is. */
function updateLine(turn: Turn, job: Job): void {
  const { store, effects } = turn;
  if (!isItem(job) || isBehind(store, job)) return;
  for (const other of store.queue.line(job.spec.queue ?? '', 2).filter(({ id }) => id !== job.id)) {
    store.jobs.update(other, place(other as Draft, turn));
    effects.push({ type: 'changed', id: other.id });
  }
}

const standingInLine = (job: Job) => [job.spec.queue, job.position, job.paused, isFinished(job)];

/** Says whether the job's followers are affected. */
function save(turn: Turn, before: Job, job: Draft): boolean {
  const { store, now } = turn;
  if (job.spec !== before.spec || job.source !== before.source) store.jobs.updateSpec(job);
  job.health = withProblems(job.health, 'parent', parentProblems(store, job), now);
  noteEffects(turn, before, job);
  store.jobs.update(job, place(job, turn));
  if (isItem(before) && !sameData(standingInLine(before), standingInLine(job)))
    for (const one of [before, job]) updateLine(turn, one);
  return standingForFollowers(store, before) !== standingForFollowers(store, job);
}

/** It does not recurse: a chain may be as long as the store allows. */
function updateFollowers(turn: Turn, origin: Job): void {
  const parents = [origin];
  for (const parent of parents) {
    for (const { child: id } of turn.store.edges.children(parent.id)) {
      const child = turn.store.jobs.get(id);
      if (child?.state.is === 'blocked' && save(turn, { ...child }, child as Draft)) parents.push(child);
    }
  }
}

/**
 * Lets `edit` change a job, in place, and saves it. It also stops a run that the job has left, takes back a readiness
 * whose time has moved, and brings its triggers, its followers and its listeners up to date. Without `edit`, it only
 * works out anew what follows from the job and the time.
 */
export function changeJob(turn: Turn, job: Job, edit?: (draft: Draft) => void): void {
  const before = { ...job };
  const draft = job as Draft;
  edit?.(draft);
  if (hasNewDeadlines(before, job)) draft.plannedAt = turn.now;
  if (readyOf(job) && readyOf(before) && !sameData(nextWindow(before), nextWindow(job)))
    transition(draft, { type: 'promote', ready: undefined });
  if (save(turn, before, draft)) updateFollowers(turn, job);
}

/** The same for a clock that has been set. The times move, but they stay those that were planned earlier. */
export function retimeJob(turn: Turn, job: Job, move: (draft: Draft) => void): void {
  const before = { ...job };
  move(job as Draft);
  if (JSON.stringify(job) !== JSON.stringify(before)) save(turn, before, job as Draft);
}

/** Stores a job that is new, or is back after a removal. It gets an id where it has none. */
export function insertJob(turn: Turn, job: Job, edit?: (draft: Draft) => void): void {
  const draft = job as Draft;
  edit?.(draft);
  draft.id = turn.store.jobs.insert(job, place(draft, turn));
  updateLine(turn, job);
  turn.effects.push({ type: 'changed', id: job.id });
  if (job.spec.on) turn.effects.push({ type: 'defined', id: job.id });
}

export function deleteJob(turn: Turn, job: Job, reason: StopReason): void {
  const { store, effects } = turn;
  const { id, state } = job;
  if (state.is === 'running') effects.push({ type: 'stop', runId: state.runId, reason });
  store.jobs.remove(id);
  updateLine(turn, job);
  effects.push({ type: 'changed', id }, { type: 'defined', id });
}

/** Works out what saving the job would, and stores nothing. Throws where the job cannot be planned. */
export const tryPlacing = (turn: Turn, job: Job): Place => place({ ...job } as Draft, turn);

/** Puts a job in a final state. */
export function finish(
  { now }: Turn,
  job: Draft,
  last: Omit<LastResult, 'at'>,
  beforeRemoval?: BeforeRemoval,
): void {
  transition(job, { type: 'finish', result: last.result, beforeRemoval });
  job.last = { ...last, at: now };
  if (!beforeRemoval) dropAllDue(job);
}
