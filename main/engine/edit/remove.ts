import type { Json } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import { DAY } from '../../base/units.js';
import { partFileIn } from '../../catalog/work/download.js';
import { armOrBlock, reviveDescendants, spreadEnd } from '../life/graph.js';
import { type Edge, type Job, type Run, isFinished } from '../life/job.js';
import { type Turn, place, replan, stopRun } from '../turn.js';

/** All that it takes to undo a removal. */
export interface Removal {
  jobs: { job: Job; runs: Run[]; memories: [string, Json][] }[];
  /** By child: its parents as they were. */
  edges: Map<number, Edge[]>;
}

/** What unfinished downloads have left on the disk. */
export const partFilesIn = (memories: [string, Json][]): string[] =>
  memories.flatMap(([, memory]) => partFileIn(memory) ?? []);

/** Deletes jobs with their history, and cancels what still waits for them. Returns the ids of the deleted runs. */
function deleteJobs(turn: Turn, jobs: Job[], reason: 'cancelled' | 'replaced'): number[] {
  const { store } = turn;
  return jobs.flatMap((job) => {
    stopRun(turn, job, reason);
    if (!isFinished(job.state)) spreadEnd(turn, job, 'cancelled');
    store.jobs.remove(job.id);
    turn.effects.push({ type: 'changed', id: job.id }, { type: 'defined', id: job.id });
    // A run under way keeps its row until it ends, so that a crash meanwhile still finds its processes.
    return store.runs.trim(job.id, 0);
  });
}

export function removeJobs(turn: Turn, jobs: Job[], reason: 'cancelled' | 'replaced' = 'cancelled'): void {
  const partFiles = jobs.flatMap(({ id, runId }) => (runId ? partFilesIn(turn.store.jobs.memories(id)) : []));
  turn.effects.push({ type: 'runs-deleted', ids: deleteJobs(turn, jobs, reason), partFiles });
}

/** Like `removeJobs`, but leaves the logs to the caller, who may still undo it. */
export function removeUndoably(turn: Turn, jobs: Job[]): Removal {
  const { store } = turn;
  const linked = jobs.flatMap((job) => [job.id, ...store.edges.children(job.id).map((edge) => edge.child)]);
  const removal: Removal = {
    jobs: jobs.map((job) => ({
      job,
      runs: store.runs.ofJob(job.id).filter((run) => run.end !== null),
      memories: store.jobs.memories(job.id),
    })),
    edges: new Map(linked.map((id) => [id, store.edges.parents(id)])),
  };
  deleteJobs(turn, jobs, 'cancelled');
  return removal;
}

export function restore(turn: Turn, removal: Removal): void {
  const { store } = turn;
  const taken = removal.jobs.find(({ job }) => store.jobs.named(job.spec.name).length);
  if (taken) throw badInput(`a new job has taken the name "${taken.job.spec.name}"`);
  const jobs = removal.jobs.map(({ job: stored, runs, memories }) => {
    const job: Job = { ...stored, state: stored.state === 'running' ? 'enqueued' : stored.state };
    store.jobs.insert(job, place(job, turn.now));
    for (const run of runs) store.runs.insert(run);
    for (const [step, memory] of memories) store.jobs.remember(job.id, step, memory);
    turn.effects.push({ type: 'changed', id: job.id }, { type: 'defined', id: job.id });
    return job;
  });
  for (const [child, edges] of removal.edges) {
    if (store.jobs.get(child))
      store.edges.setParents(
        child,
        edges.filter((edge) => store.jobs.get(edge.parent)),
      );
  }
  for (const job of jobs) {
    if (job.state === 'blocked') {
      armOrBlock(turn, job);
      replan(turn, job);
    }
    if (!isFinished(job.state)) reviveDescendants(turn, job);
  }
}

function removeUnneeded(turn: Turn, finished: Job[]): number {
  const { store } = turn;
  const unneeded = finished.filter((job) =>
    store.edges
      .children(job.id)
      .every((edge) => isFinished(store.jobs.get(edge.child)?.state ?? 'cancelled')),
  );
  removeJobs(turn, unneeded);
  return unneeded.length;
}

function expireRuns(turn: Turn, asOf: number): number {
  const ids = turn.store.runs.expire(asOf, turn.settings.keepDays * DAY);
  turn.effects.push({ type: 'runs-deleted', ids });
  return ids.length;
}

/** Removes every finished job that no unfinished job depends on, whatever its age, and all expired history. */
export function pruneNow(turn: Turn): { jobs: number; runs: number } {
  const jobs = removeUnneeded(turn, turn.store.jobs.list({ states: ['succeeded', 'failed', 'cancelled'] }));
  return { jobs, runs: expireRuns(turn, turn.now) };
}

/** Removes what has outlived its `keep`. */
export function pruneExpired(turn: Turn): void {
  const { store, now } = turn;
  // Ages count up to the previous pass, so that a clock that is briefly years ahead wipes nothing.
  const asOf = Math.min(now, store.getMeta('lastPruned') ?? 0);
  store.setMeta('lastPruned', now);
  const expired = store.jobs.finishedBefore(asOf, turn.settings.keepDays * DAY);
  removeUnneeded(
    turn,
    expired.filter((job) => !job.fromFile || job.spec.keep),
  );
  expireRuns(turn, asOf);
}
