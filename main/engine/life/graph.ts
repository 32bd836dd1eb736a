import { isQuestion, traitsOf } from '../../kinds/index.js';
import { type JobSpec, hasOwnSchedule } from '../spec.js';
import type { Store } from '../tables.js';
import { type Edge, type Job, endedBadly } from './job.js';

/* Questions about the graph that `after` makes. Nothing here recurses: a chain may be as long as the store allows. */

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
    .some((edge) => edge.ready && isQuestion(store.jobs.get(edge.parent)?.spec ?? {}));

/** Whether the link offers news or an answer, which no later output can stand in for. */
export function mustBeUsed(store: Store, edge: Edge): boolean {
  const parent = store.jobs.get(edge.parent);
  if (!parent || !repeats(store, parent)) return false;
  return isQuestion(parent.spec) || Boolean(traitsOf(parent.spec).bringsNews);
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

/** Whether a job was cancelled by the removal of a parent that is still gone, or retired. */
export const lacksParent = (store: Store, { state }: Job): boolean =>
  state.is === 'cancelled' &&
  (state.beforeRemoval?.parents.some((id) => (store.jobs.get(id)?.state.is ?? 'retired') === 'retired') ??
    false);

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

/** A parent that has never succeeded, so that the job has no input from it. */
export const missingParent = (store: Store, job: Job): Job | undefined =>
  store.jobs.get(store.edges.parents(job.id).find((edge) => edge.output === undefined)?.parent ?? 0);
