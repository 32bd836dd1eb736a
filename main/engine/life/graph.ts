import { type Json, carryList } from '../../base/data.js';
import { traitsOf } from '../../catalog/work/index.js';
import type { Store } from '../ports.js';
import { hasOwnSchedule } from '../spec.js';
import { type Turn, finish, replan, stopRun } from '../turn.js';
import { type Job, isFinished } from './job.js';
import { firstSlot } from './timing.js';

/* How results travel along `after`. Nothing here recurses: a chain may be as long as the store allows. */

export function parentsOf(store: Store, job: Job): Job[] {
  return store.edges.parents(job.id).flatMap((edge) => store.jobs.get(edge.parent) ?? []);
}

export function childrenOf(store: Store, job: Job): Job[] {
  return store.edges.children(job.id).flatMap((edge) => store.jobs.get(edge.child) ?? []);
}

/** It has no schedule of its own, and runs again each time its repeating parents succeed. */
export const isFollower = (job: Job): boolean => job.repeats && !hasOwnSchedule(job.spec);

/** Starts a job's clock now: its `delay` and its grid count from here. Does not save. */
export function arm(turn: Turn, job: Job): void {
  job.state = 'enqueued';
  job.anchor = turn.now;
  job.slot = firstSlot(job.spec, turn.now, turn.zone);
}

/** Lets a job wait for its parents, or go ahead if they are all done. Does not save. */
export function armOrBlock(turn: Turn, job: Job): void {
  if (!turn.store.edges.hasUnready(job.id)) return arm(turn, job);
  job.state = 'blocked';
  job.slot = null;
}

export function spreadSuccess(turn: Turn, parent: Job, output: Json): void {
  const { store } = turn;
  for (const edge of store.edges.children(parent.id)) {
    const unread = edge.ready && traitsOf(parent.spec).bringsNews ? edge.output : undefined;
    store.edges.update({ ...edge, ready: true, output: carryList(unread, output, 'new') });
    if (store.edges.hasUnready(edge.child)) continue;
    const child = store.jobs.get(edge.child);
    if (child?.state !== 'blocked') continue;
    arm(turn, child);
    replan(turn, child);
  }
}

export const inheritedEnd = (origin: Job, result: 'failed' | 'cancelled') => ({
  result,
  message: origin.last?.spread
    ? origin.last.message
    : `"${origin.spec.name}" ${result === 'failed' ? 'failed' : 'was cancelled'}`,
  spread: true,
});

/** Ends the descendants of `origin`. A failure reaches only those that still wait for it. */
export function spreadEnd(turn: Turn, origin: Job, result: 'failed' | 'cancelled'): void {
  const seen = new Set([origin.id]);
  for (const id of seen) {
    for (const edge of turn.store.edges.children(id)) {
      const child = seen.has(edge.child) ? undefined : turn.store.jobs.get(edge.child);
      if (!child || (result === 'failed' && (edge.ready || child.state !== 'blocked'))) continue;
      seen.add(child.id);
      if (isFinished(child.state)) continue;
      stopRun(turn, child, 'cancelled');
      finish(turn, child, inheritedEnd(origin, result));
    }
  }
}

const endedBadly = (job: Job): boolean => job.state === 'failed' || job.state === 'cancelled';

/** Brings back the descendants that ended only because `origin` did, unless another parent still dooms them. */
export function reviveDescendants(turn: Turn, origin: Job): void {
  const revived = [origin];
  for (const parent of revived) {
    for (const child of childrenOf(turn.store, parent)) {
      if (!endedBadly(child) || !child.last?.spread || parentsOf(turn.store, child).some(endedBadly))
        continue;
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
      endedBadly(current) && current.last?.spread ? parentsOf(store, current).filter(endedBadly) : [];
    if (!culprits.length) causes.push(current);
    for (const parent of culprits) line.set(parent.id, parent);
  }
  return causes;
}

/**
 * Orders nodes so that parents come first. Parents that are not among the nodes are ignored.
 * Where there is a cycle, gives one instead.
 */
export function sortParentsFirst<T>(nodes: T[], parents: (node: T) => T[]): { order: T[] } | { cycle: T[] } {
  const waiting = new Map(nodes.map((node) => [node, 0]));
  const children = new Map<T, T[]>(nodes.map((node) => [node, []]));
  for (const node of nodes) {
    const known = parents(node).filter((parent) => waiting.has(parent));
    waiting.set(node, known.length);
    for (const parent of known) children.get(parent)?.push(node);
  }
  const order = nodes.filter((node) => waiting.get(node) === 0);
  for (const node of order) {
    waiting.delete(node);
    for (const child of children.get(node) ?? []) {
      const left = (waiting.get(child) ?? 0) - 1;
      waiting.set(child, left);
      if (left === 0) order.push(child);
    }
  }
  const trail = new Set<T>();
  let [node] = waiting.keys();
  while (node !== undefined && !trail.has(node)) {
    trail.add(node);
    node = parents(node).find((parent) => waiting.has(parent));
  }
  return node === undefined ? { order } : { cycle: [...[...trail].slice([...trail].indexOf(node)), node] };
}

export function describeCycle(names: string[]): string {
  const shown = names.length > 8 ? [...names.slice(0, 6), '…', names.at(-1)] : names;
  return `"after" makes a cycle: ${shown.join(' → ')}`;
}
