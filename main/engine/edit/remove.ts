import { ALL_WORK } from '../../kinds/index.js';
import { changeJob, deleteJob, finish } from '../life/change.js';
import { isFollower, repeats, withDescendants } from '../life/graph.js';
import { type Edge, type Job, isFinished } from '../life/job.js';
import { refuseLinked } from '../life/linked.js';
import { type LastResult, isUnfinished, withoutAttempt } from '../life/state.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';

/** What unfinished downloads have left on the disk. */
export const partFilesOf = (store: Store, job: Job): string[] =>
  store.workState
    .ofJob(job.id)
    .flatMap((state) => ALL_WORK.flatMap(([, kind]) => kind.partFile?.(state) ?? []));

/** Whether a child cannot go on as it did without this parent. */
export const dependsOn = (store: Store, child: Job, parent: Job, edge: Edge): boolean =>
  (!edge.ready && child.state.is === 'blocked') || (isFollower(store, child) && repeats(store, parent));

/**
 * Cancels jobs and all that come after them, because a parent is gone, and returns those that had not finished. Each
 * keeps how it stood, for an undo.
 */
export function cancelDependents(
  turn: Turn,
  ids: number[],
  end: Omit<LastResult, 'at'>,
  lost: number,
): Job[] {
  const { store } = turn;
  const cancelled: Job[] = [];
  for (const id of withDescendants(store, ids)) {
    const job = store.jobs.get(id);
    if (!job || !isUnfinished(job.state)) continue;
    const parents = [...new Set([lost, ...store.edges.parents(id).map((edge) => edge.parent)])];
    const beforeRemoval = { state: withoutAttempt(job.state), last: job.last, parents };
    changeJob(turn, job, (draft) => finish(turn, draft, end, beforeRemoval));
    cancelled.push(job);
  }
  return cancelled;
}

/** The children that cannot go on without this job, apart from those that leave with it. */
export function dependentsOf(store: Store, job: Job, leaving: Set<number>): number[] {
  return store.edges.children(job.id).flatMap((edge) => {
    const child = leaving.has(edge.child) ? undefined : store.jobs.get(edge.child);
    return child && (!isFinished(job) || dependsOn(store, child, job, edge)) ? child.id : [];
  });
}

/** Deletes jobs with their history. Returns the ids of those runs, and the jobs that are cancelled for waiting for them. */
export function deleteJobs(
  turn: Turn,
  jobs: Job[],
  reason: 'cancelled' | 'replaced',
): { runIds: number[]; cancelled: Job[] } {
  const { store } = turn;
  const deleted = new Set(jobs.map(({ id }) => id));
  for (const job of jobs) refuseLinked(store, job, 'remove');
  const cancelled = jobs.flatMap((job) => {
    const message = `"${job.spec.name}" was ${reason === 'replaced' ? 'replaced' : 'removed'}`;
    const end = { result: 'cancelled', message, inherited: true } as const;
    return cancelDependents(turn, dependentsOf(store, job, deleted), end, job.id);
  });
  const runIds = jobs.flatMap((job) => {
    deleteJob(turn, job, reason);
    // A run under way keeps its row until it ends, so that a crash meanwhile still finds its processes.
    return store.runs.trim(job.id, 0);
  });
  return { runIds, cancelled: cancelled.filter(({ id }) => !deleted.has(id)) };
}

/** Returns the jobs that this cancels. */
export function removeJobs(turn: Turn, jobs: Job[], reason: 'cancelled' | 'replaced' = 'cancelled'): Job[] {
  const partFiles = jobs.flatMap((job) => (job.lastRunId ? partFilesOf(turn.store, job) : []));
  const { runIds, cancelled } = deleteJobs(turn, jobs, reason);
  turn.effects.push({ type: 'runs-deleted', ids: runIds, partFiles });
  return cancelled;
}
