import { type Json, carryList } from '../../base/data.js';
import { traitsOf } from '../../kinds/index.js';
import { isQuestion } from '../../kinds/remind/definition.js';
import { type JobSpec, hasOwnSchedule } from '../spec.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { type Edge, type Job, endedBadly, isFinished } from './job.js';
import { finish, replan, stopRun } from './save.js';
import type { LastResult } from './state.js';
import { firstOccurrence } from './timing.js';
import { transition } from './transition.js';

/* How results travel along `after`. Nothing here recurses: a chain may be as long as the store allows. */

export function parentsOf(store: Store, job: Job): Job[] {
  return store.edges.parents(job.id).flatMap((edge) => store.jobs.get(edge.parent) ?? []);
}

export function childrenOf(store: Store, job: Job): Job[] {
  return store.edges.children(job.id).flatMap((edge) => store.jobs.get(edge.child) ?? []);
}

/** Whether a job waits for this parent because it was appended to it. Either may have been renamed since. */
export const isAppendedTo = (child: JobSpec, parent: Job): boolean =>
  parent.spec.name === child.name || !child.after?.includes(parent.spec.name);

/** It has a schedule or a trigger, or comes after a job that has: a result does not finish it. */
export const repeats = (store: Store, job: Job): boolean =>
  hasOwnSchedule(job.spec) || isFollower(store, job);

/** It has no schedule of its own, and runs again each time its repeating parents succeed. */
export const isFollower = (store: Store, { id, spec }: Job): boolean =>
  spec.after !== undefined && !hasOwnSchedule(spec) && store.edges.hasRepeatingAncestor(id);

/** Whether a question that the job comes after has been answered, and the job has yet to run with that. */
export const hasUnusedAnswer = (store: Store, job: Job): boolean =>
  store.edges
    .parents(job.id)
    .some((edge) => edge.ready && isQuestion(store.jobs.get(edge.parent)?.spec.remind));

/** Whether the link offers news or an answer, which no later output can stand in for. */
export function mustBeUsed(store: Store, edge: Edge): boolean {
  const parent = store.jobs.get(edge.parent);
  if (!parent || !repeats(store, parent)) return false;
  return isQuestion(parent.spec.remind) || Boolean(traitsOf(parent.spec).bringsNews);
}

/** The jobs with all that come after them, nearest first. */
export function withDescendants(store: Store, ids: number[]): Set<number> {
  const reached = new Set(ids);
  for (const id of reached) for (const { child } of store.edges.children(id)) reached.add(child);
  return reached;
}

/** The link from a parent to a new child. A parent that has finished with a success has no other to wait for. */
export function edgeFrom(parent: Job, child: Job): Edge {
  // A schedule that had ended before it was imported has no last run to follow.
  const ready = parent.state.is === 'succeeded' && !(hasOwnSchedule(parent.spec) && !parent.runCount);
  return { parent: parent.id, child: child.id, ready, output: ready ? (parent.output ?? null) : undefined };
}

/** Starts a job's clock now: its `delay` and its grid count from here. Does not save. */
export function arm(turn: Turn, job: Job): void {
  job.anchor = turn.now;
  transition(job, { type: 'arm', nextOccurrence: firstOccurrence(job.spec, turn.now, turn.zone) });
}

/** Lets a job wait for its parents, or go ahead if they are all done. Does not save. */
export function armOrBlock(turn: Turn, job: Job): void {
  if (turn.store.edges.hasUnready(job.id)) transition(job, { type: 'block' });
  else arm(turn, job);
}

/** Marks the outputs of a follower's repeating parents as used, so that it waits for their next success. */
export function consumeParents({ store }: Turn, job: Job): void {
  for (const edge of store.edges.parents(job.id)) {
    const parent = edge.ready ? store.jobs.get(edge.parent) : undefined;
    if (!parent || !repeats(store, parent)) continue;
    const [output, ...backlog] = edge.backlog ?? [];
    store.edges.update(output === undefined ? { ...edge, ready: false } : { ...edge, output, backlog });
  }
}

/** An output that the child has not used yet is replaced by the new one, except that news add up and answers queue. */
function withOutput(store: Store, edge: Edge, parent: Job, output: Json): Edge {
  const child = edge.ready && isQuestion(parent.spec.remind) ? store.jobs.get(edge.child) : undefined;
  if (child && !isFinished(child) && repeats(store, parent) && isFollower(store, child))
    return { ...edge, backlog: [...(edge.backlog ?? []), output] };
  const unread = edge.ready && traitsOf(parent.spec).bringsNews ? edge.output : undefined;
  return { ...edge, ready: true, output: carryList(unread, output, 'new') };
}

export function spreadSuccess(turn: Turn, parent: Job, output: Json): void {
  const { store } = turn;
  for (const edge of store.edges.children(parent.id)) {
    store.edges.update(withOutput(store, edge, parent, output));
    if (store.edges.hasUnready(edge.child)) continue;
    const child = store.jobs.get(edge.child);
    if (child?.state.is !== 'blocked') continue;
    arm(turn, child);
    replan(turn, child);
  }
}

export const inheritedEnd = (origin: Job, result: 'failed' | 'cancelled'): Omit<LastResult, 'at'> => ({
  result,
  message: origin.last?.inherited
    ? origin.last.message
    : `"${origin.spec.name}" ${result === 'failed' ? 'failed' : 'was cancelled'}`,
  inherited: true,
});

/** Ends a job that waits for a parent which has failed or was cancelled. Says whether it did. */
export function endIfDoomed(turn: Turn, job: Job, parents: Job[]): boolean {
  const doomed = parents.find(({ state }) => state.is === 'failed') ?? parents.find(endedBadly);
  if (!doomed) return false;
  const result = doomed.state.is === 'failed' ? 'failed' : 'cancelled';
  finish(turn, job, inheritedEnd(doomed, result));
  spreadEnd(turn, job, result);
  return true;
}

/**
 * For a job that has finished without another run: what still waits for it gets the result that it has. A follower
 * has had its run for each success, and stays for the case that the schedule is taken up again.
 */
export function passOnResult(turn: Turn, parent: Job): void {
  const { store } = turn;
  const isUsedUp = repeats(store, parent);
  for (const edge of store.edges.children(parent.id)) {
    const child = edge.ready ? undefined : store.jobs.get(edge.child);
    if (child?.state.is !== 'blocked' || endIfDoomed(turn, child, [parent]) || isUsedUp) continue;
    store.edges.update(edgeFrom(parent, child));
    armOrBlock(turn, child);
    replan(turn, child);
  }
}

/** Ends the descendants of `origin`. A failure reaches only those that still wait for it. */
export function spreadEnd(turn: Turn, origin: Job, result: 'failed' | 'cancelled'): void {
  const seen = new Set([origin.id]);
  for (const id of seen) {
    for (const edge of turn.store.edges.children(id)) {
      const child = seen.has(edge.child) ? undefined : turn.store.jobs.get(edge.child);
      if (!child || (result === 'failed' && (edge.ready || child.state.is !== 'blocked'))) continue;
      seen.add(child.id);
      if (isFinished(child)) continue;
      stopRun(turn, child, 'cancelled');
      finish(turn, child, inheritedEnd(origin, result));
    }
  }
}

/** Whether a job was cancelled by the removal of a parent that is still gone, or retired. */
export const lacksParent = (store: Store, { state }: Job): boolean =>
  state.is === 'cancelled' &&
  (state.beforeRemoval?.parents.some((id) => (store.jobs.get(id)?.state.is ?? 'retired') === 'retired') ??
    false);

/** Brings back the descendants that ended only because `origin` did, unless another parent still dooms them. */
export function reviveDescendants(turn: Turn, origin: Job): void {
  const { store } = turn;
  const revived = [origin];
  for (const parent of revived) {
    for (const child of childrenOf(store, parent)) {
      if (!endedBadly(child) || !child.last?.inherited) continue;
      if (lacksParent(store, child) || parentsOf(store, child).some(endedBadly)) continue;
      child.last = undefined;
      armOrBlock(turn, child);
      replan(turn, child);
      turn.effects.push({ type: 'defined', id: child.id });
      revived.push(child);
    }
  }
}

/** The jobs to run again so that `job` can: those of its ancestors that failed by themselves, or else the job. */
export function rootCauses(store: Store, job: Job): Job[] {
  const causes: Job[] = [];
  const line = new Map([[job.id, job]]);
  for (const current of line.values()) {
    const culprits =
      endedBadly(current) && current.last?.inherited ? parentsOf(store, current).filter(endedBadly) : [];
    if (!culprits.length) causes.push(current);
    for (const parent of culprits) line.set(parent.id, parent);
  }
  return causes;
}
