import { partFileIn } from '../../catalog/work/download.js';
import { isFollower, repeats, withDescendants } from '../life/graph.js';
import { type Edge, type Job, isFinished } from '../life/job.js';
import { finish, stopRun } from '../life/save.js';
import { refuseLinked } from '../life/linked.js';
import { type LastResult, isUnfinished, withoutAttempt } from '../life/state.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';

/** What unfinished downloads have left on the disk. */
export const partFilesOf = (store: Store, job: Job): string[] =>
  store.workState.ofJob(job.id).flatMap((state) => partFileIn(state) ?? []);

/** Whether a child cannot go on as it did without this parent. */
export const dependsOn = (store: Store, child: Job, parent: Job, edge: Edge): boolean =>
  (!edge.ready && child.state.is === 'blocked') || (isFollower(store, child) && repeats(store, parent));

/** Cancels jobs and all that come after them, because a parent is gone. Each keeps how it stood, for an undo. */
export function cancelOrphans(turn: Turn, ids: number[], end: Omit<LastResult, 'at'>, lost: number): void {
  const { store } = turn;
  for (const id of withDescendants(store, ids)) {
    const job = store.jobs.get(id);
    if (!job) continue;
    const { state, last } = job;
    const parents = [...new Set([lost, ...store.edges.parents(id).map((edge) => edge.parent)])];
    if (!isUnfinished(state)) continue;
    stopRun(turn, job, 'cancelled');
    finish(turn, job, end, { state: withoutAttempt(state), last, parents });
  }
}

/** The children that cannot go on without this job, apart from those that leave with it. */
export function dependentsOf(store: Store, job: Job, leaving: Set<number>): number[] {
  return store.edges.children(job.id).flatMap((edge) => {
    const child = leaving.has(edge.child) ? undefined : store.jobs.get(edge.child);
    return child && (!isFinished(job) || dependsOn(store, child, job, edge)) ? child.id : [];
  });
}

/** The jobs that removing these would cancel. */
export function orphansOf(store: Store, jobs: Job[]): Job[] {
  const leaving = new Set(jobs.map(({ id }) => id));
  const dependents = jobs.flatMap((job) => dependentsOf(store, job, leaving));
  return [...withDescendants(store, dependents)]
    .flatMap((id) => store.jobs.get(id) ?? [])
    .filter((job) => !leaving.has(job.id) && !isFinished(job));
}

/** Deletes jobs with their history, and cancels what still waits for them. Returns the ids of the deleted runs. */
export function deleteJobs(turn: Turn, jobs: Job[], reason: 'cancelled' | 'replaced'): number[] {
  const { store } = turn;
  const deleted = new Set(jobs.map(({ id }) => id));
  for (const job of jobs) refuseLinked(store, job, 'remove');
  for (const job of jobs) {
    const message = `"${job.spec.name}" was ${reason === 'replaced' ? 'replaced' : 'removed'}`;
    const end = { result: 'cancelled', message, inherited: true } as const;
    cancelOrphans(turn, dependentsOf(store, job, deleted), end, job.id);
  }
  return jobs.flatMap((job) => {
    stopRun(turn, job, reason);
    store.jobs.remove(job.id);
    turn.effects.push({ type: 'changed', id: job.id }, { type: 'defined', id: job.id });
    // A run under way keeps its row until it ends, so that a crash meanwhile still finds its processes.
    return store.runs.trim(job.id, 0);
  });
}

export function removeJobs(turn: Turn, jobs: Job[], reason: 'cancelled' | 'replaced' = 'cancelled'): void {
  const partFiles = jobs.flatMap((job) => (job.lastRunId ? partFilesOf(turn.store, job) : []));
  turn.effects.push({ type: 'runs-deleted', ids: deleteJobs(turn, jobs, reason), partFiles });
}
