import { type Json, carryList } from '../../base/data.js';
import { isQuestion, traitsOf } from '../../kinds/index.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { changeJob, finish } from './change.js';
import { childrenOf, edgeFrom, isFollower, lacksParent, parentsOf, repeats } from './graph.js';
import { type Draft, type Edge, type Job, endedBadly, isFinished } from './job.js';
import type { LastResult } from './state.js';
import { firstOccurrence } from './timing.js';
import { transition } from './transition.js';

/* How results travel along `after`. Nothing here recurses: a chain may be as long as the store allows. */

/** Starts a job's clock now: its `delay` and its grid count from here. */
export function arm(turn: Turn, job: Draft): void {
  job.anchor = turn.now;
  transition(job, { type: 'arm', nextOccurrence: firstOccurrence(job.spec, turn.now, turn.zone) });
}

/** Lets a job wait for its parents, or go ahead if they are all done. */
export function armOrBlock(turn: Turn, job: Draft): void {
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
  const child = edge.ready && isQuestion(parent.spec) ? store.jobs.get(edge.child) : undefined;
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
    changeJob(turn, child, (draft) => arm(turn, draft));
  }
}

export function inheritedEnd({ spec, last }: Job, result: 'failed' | 'cancelled'): Omit<LastResult, 'at'> {
  const ownEnd = `"${spec.name}" ${result === 'failed' ? 'failed' : 'was cancelled'}`;
  return { result, message: last?.inherited ? last.message : ownEnd, inherited: true };
}

/** Ends a job that waits for a parent which has failed or was cancelled. Says whether it did. */
export function endIfDoomed(turn: Turn, job: Job, parents: Job[]): boolean {
  const doomed = parents.find(({ state }) => state.is === 'failed') ?? parents.find(endedBadly);
  if (!doomed) return false;
  const result = doomed.state.is === 'failed' ? 'failed' : 'cancelled';
  changeJob(turn, job, (draft) => finish(turn, draft, inheritedEnd(doomed, result)));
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
    changeJob(turn, child, (draft) => armOrBlock(turn, draft));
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
      changeJob(turn, child, (draft) => finish(turn, draft, inheritedEnd(origin, result)));
    }
  }
}

/** Brings back the descendants that ended only because `origin` did, unless another parent still dooms them. */
export function reviveDescendants(turn: Turn, origin: Job): void {
  const { store } = turn;
  const revived = [origin];
  for (const parent of revived) {
    for (const child of childrenOf(store, parent)) {
      if (!endedBadly(child) || !child.last?.inherited) continue;
      if (lacksParent(store, child) || parentsOf(store, child).some(endedBadly)) continue;
      changeJob(turn, child, (draft) => {
        draft.last = undefined;
        armOrBlock(turn, draft);
      });
      revived.push(child);
    }
  }
}
