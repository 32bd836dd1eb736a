import { changeJob, insertJob } from '../life/change.js';
import { spreadRepeats } from '../life/following.js';
import {
  edgeFrom,
  isAppendedTo,
  isFollower,
  lacksParent,
  parentsOf,
  repeats,
  withDescendants,
} from '../life/graph.js';
import { endCutOffRound } from '../life/interruption.js';
import { type Edge, type Job, chainOf, isFinished, isRetired } from '../life/job.js';
import type { Run } from '../life/run.js';
import { arm, armOrBlock, endIfDoomed, inheritedEnd, reviveDescendants } from '../life/spread.js';
import { isUnfinished, withoutAttempt } from '../life/state.js';
import { transition } from '../life/transition.js';
import type { JobData, Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { refuseCycles } from './cycles.js';
import { cancelDependents, deleteJobs, dependsOn, partFilesOf } from './remove.js';
import { cancelUntilReturn } from './retire.js';

/** An edge as it was when one of its jobs was removed. */
export interface RemovedEdge {
  edge: Edge;
  /** What the child called the parent. */
  parentName: string;
  isAppended: boolean;
  /** The child cannot go on as it did without this parent. */
  isNeeded: boolean;
  childRunCount: number;
}

/** All that it takes to undo a removal. */
export interface Removal {
  jobs: { job: Job; runs: Run[]; data: JobData; partFiles: string[] }[];
  edges: RemovedEdge[];
  /** For a cancel: its jobs as they were before. */
  cancelled?: Job[];
}

function removedEdgeOf(store: Store, edge: Edge): RemovedEdge[] {
  const parent = store.jobs.get(edge.parent);
  const child = store.jobs.get(edge.child);
  if (!parent || !child) return [];
  return [
    {
      edge,
      parentName: parent.spec.name,
      isAppended: isAppendedTo(child.spec, parent),
      isNeeded: dependsOn(store, child, parent, edge),
      childRunCount: child.runCount,
    },
  ];
}

const CUT_OFF = { result: 'stopped', stopReason: 'cancelled', owed: undefined, verdict: undefined } as const;

export const reachedByCancel = (store: Store, jobs: Job[]): Job[] =>
  store.jobs
    .list({
      ids: [
        ...withDescendants(
          store,
          jobs.map(({ id }) => id),
        ),
      ],
    })
    .filter((job) => !isFinished(job));

/** Like `removeJobs`, but leaves the logs and part files to the caller, who may still undo it. */
export function removeUndoably(turn: Turn, jobs: Job[]): { removal: Removal; cancelled: Job[] } {
  const { store } = turn;
  const ids = new Set(jobs.map(({ id }) => id));
  const edges = jobs.flatMap(({ id }) => [
    ...store.edges.parents(id),
    ...store.edges.children(id).filter(({ child }) => !ids.has(child)),
  ]);
  const removal: Removal = {
    jobs: jobs.map((job) => ({
      job,
      runs: [...store.runs.ofJob(job.id), ...store.runs.operationsOf(job.id)].flatMap((run) => {
        if (run.end !== null) return run;
        return run.operation ? [] : { ...run, ...CUT_OFF, end: turn.now };
      }),
      data: store.jobs.dataOf(job.id),
      partFiles: partFilesOf(store, job),
    })),
    edges: edges.flatMap((edge) => removedEdgeOf(store, edge)),
  };
  return { removal, cancelled: deleteJobs(turn, jobs, 'cancelled').cancelled };
}

/** Puts an edge back, unless the child has been edited to do without it. The parent may have been renamed. */
function restoreEdge(
  turn: Turn,
  { edge, parentName, isAppended }: RemovedEdge,
  parent: Job,
  child: Job,
): void {
  const { store } = turn;
  if (!isAppended && !child.spec.after?.includes(parentName)) return;
  if (!isAppended && parent.spec.name !== parentName) {
    const after = child.spec.after?.map((name) => (name === parentName ? parent.spec.name : name));
    changeJob(turn, child, (draft) => {
      draft.spec = { ...child.spec, after };
    });
  }
  // A parent that runs only once may have succeeded meanwhile.
  const restored = edge.ready || repeats(store, parent) ? edge : edgeFrom(parent, child);
  const position = ({ parent: id }: Edge) =>
    child.spec.after?.indexOf(store.jobs.get(id)?.spec.name ?? '') ?? -1;
  const edges = [...store.edges.parents(child.id), restored];
  store.edges.setParents(
    child.id,
    edges.length > 1 ? edges.sort((a, b) => position(a) - position(b)) : edges,
  );
}

/** A follower that was run by hand while its parent was gone ran as a job that runs only once. */
function followAgain(turn: Turn, { edge, childRunCount }: RemovedEdge): void {
  const { store } = turn;
  const child = store.jobs.get(edge.child);
  if (!child || child.runCount === childRunCount || !isFollower(store, child)) return;
  if (child.state.is === 'succeeded' || (child.state.is === 'failed' && !child.last?.inherited)) {
    changeJob(turn, child, (draft) => armOrBlock(turn, draft));
    reviveDescendants(turn, child);
  }
  spreadRepeats(turn, child, true);
}

const awaitsUndo = ({ state }: Job): boolean => state.is === 'cancelled' && state.beforeRemoval !== undefined;

/** Puts jobs back as they were before a removal cancelled them, once all their parents are back. */
function uncancel(turn: Turn, ids: number[]): void {
  const { store } = turn;
  const pending = [...ids];
  for (const id of pending) {
    const job = store.jobs.get(id);
    if (job?.state.is !== 'cancelled' || !job.state.beforeRemoval) continue;
    if (lacksParent(store, job) || parentsOf(store, job).some(awaitsUndo)) continue;
    const { last } = job.state.beforeRemoval;
    changeJob(turn, job, (draft) => {
      draft.last = last;
      transition(draft, { type: 'undo' });
    });
    pending.push(...store.edges.children(id).map(({ child }) => child));
  }
}

/** Brings a job up to date with what became of its parents while it, or they, were away. */
function catchUp(turn: Turn, id: number): void {
  const { store } = turn;
  const job = store.jobs.get(id);
  if (job) endCutOffRound(turn, job);
  if (!job || isFinished(job)) return;
  for (const edge of store.edges.parents(id)) {
    const parent = store.jobs.get(edge.parent);
    if (parent && isRetired(parent) && dependsOn(store, job, parent, edge))
      return cancelUntilReturn(turn, [id], parent);
  }
  const parents = parentsOf(store, job);
  const cutOff = parents.find(awaitsUndo);
  if (cutOff) cancelDependents(turn, [id], inheritedEnd(cutOff, 'cancelled'), cutOff.id);
  if (cutOff || job.state.is !== 'blocked') return;
  const awaited = store.edges.parents(id).filter((edge) => !edge.ready);
  const isAwaited = (parent: Job) => awaited.some((edge) => edge.parent === parent.id);
  // A follower outlasts a parent that has ended, and its reason says so.
  if (!isFollower(store, job) && endIfDoomed(turn, job, parents.filter(isAwaited))) return;
  changeJob(turn, job, (draft) => {
    if (!awaited.length) arm(turn, draft);
  });
}

/** For a job that is back in another way than by an undo. */
export function rejoin(turn: Turn, job: Job): void {
  const affected = [...withDescendants(turn.store, [job.id])];
  uncancel(turn, affected);
  for (const id of affected) catchUp(turn, id);
}

function freeNameFor(store: Store, job: Job, count = 1): string {
  const name = `${[...job.spec.name].slice(0, 80).join('')} (restored${count > 1 ? ` ${count}` : ''})`;
  return store.jobs.named(name).length ? freeNameFor(store, job, count + 1) : name;
}

/** Those that have been run or edited since stay as they are. */
function undoCancel(turn: Turn, jobs: Job[]): void {
  const ids = jobs.flatMap(({ id, state, last, generation, runCount }) => {
    const job = turn.store.jobs.get(id);
    if (
      job?.state.is !== 'cancelled' ||
      job.generation !== generation ||
      job.runCount !== runCount ||
      !isUnfinished(state)
    )
      return [];
    const beforeRemoval = { state: withoutAttempt(state), last, parents: [] };
    changeJob(turn, job, (draft) =>
      transition(draft, { type: 'finish', result: 'cancelled', beforeRemoval }),
    );
    return id;
  });
  uncancel(turn, ids);
  for (const id of ids) catchUp(turn, id);
}

/** Undoes a removal. Returns the links to jobs that are still gone, for whoever may bring those back. */
export function restore(turn: Turn, removal: Removal): RemovedEdge[] {
  const { store } = turn;
  undoCancel(turn, removal.cancelled ?? []);
  const linked = new Set(removal.edges.flatMap(({ edge }) => [edge.parent, edge.child]));
  // The jobs of an appended chain share their name. Those stored in format 1 have no `chain`, only their links.
  const isTaken = ({ job }: Removal['jobs'][number]) =>
    store.jobs.named(job.spec.name).some((other) => chainOf(other) !== chainOf(job) && !linked.has(other.id));
  const names = new Map(
    removal.jobs.filter(isTaken).map(({ job }) => [job.spec.name, freeNameFor(store, job)]),
  );
  for (const { job: removed, runs, data } of removal.jobs) {
    const spec = { ...removed.spec, name: names.get(removed.spec.name) ?? removed.spec.name };
    insertJob(turn, { ...removed, spec, state: withoutAttempt(removed.state) });
    store.jobs.restoreData(data);
    // A run that is still stopping has kept its row.
    for (const run of runs) if (!store.runs.get(run.id)) store.runs.insert(run);
  }
  const loose = removal.edges.filter((removed) => {
    const parent = store.jobs.get(removed.edge.parent);
    const child = store.jobs.get(removed.edge.child);
    if (parent && child) restoreEdge(turn, removed, parent, child);
    return !parent || !child;
  });
  const affected = [
    ...withDescendants(
      store,
      removal.jobs.map(({ job }) => job.id),
    ),
  ];
  refuseCycles(turn, affected);
  for (const { edge, parentName, isNeeded } of loose) {
    const end = { result: 'cancelled', message: `"${parentName}" was removed`, inherited: true } as const;
    if (isNeeded && !store.jobs.get(edge.parent)) cancelDependents(turn, [edge.child], end, edge.parent);
  }
  for (const removed of removal.edges) followAgain(turn, removed);
  uncancel(turn, affected);
  for (const id of affected) catchUp(turn, id);
  return loose;
}
