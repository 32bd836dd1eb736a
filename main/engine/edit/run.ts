import { type Json, mergeData, sameData } from '../../base/data.js';
import { LullError } from '../../base/errors.js';
import { changeJob } from '../life/change.js';
import { missingParent, mustBeUsed, repeats, rootCauses, withDescendants } from '../life/graph.js';
import { type Draft, type Job, agendaOf, isActive, isFinished, isRetired } from '../life/job.js';
import { refuseRetired } from '../life/linked.js';
import { arm, reviveDescendants } from '../life/spread.js';
import type { RunRequest } from '../life/state.js';
import { transition } from '../life/transition.js';
import { hasOwnSchedule } from '../spec.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';

/** Makes a blocked or finished job runnable, with nothing due but its own schedule. */
export function revive(turn: Turn, job: Draft): void {
  if (isActive(job)) return;
  refuseRetired(job);
  const parent = missingParent(turn.store, job);
  if (parent)
    throw new LullError('failed', `"${job.spec.name}" cannot run before "${parent.spec.name}" has succeeded`);
  arm(turn, job);
  if (!hasOwnSchedule(job.spec)) transition(job, { type: 'plan', nextOccurrence: null });
}

/** An input is for a round that has yet to begin, and must not take the place of one that was accepted. */
function requestWith(turn: Turn, job: Draft, force: boolean, input: Json): void {
  const { name } = job.spec;
  const pending = agendaOf(job).request;
  if (job.state.is === 'running' && !repeats(turn.store, job))
    throw new LullError('failed', `"${name}" is running already, with another input`);
  if (pending?.cause === 'manual' && pending.input !== undefined && !sameData(pending.input, input))
    throw new LullError(
      'failed',
      `"${name}" has a run waiting with another input; wait for it, or cancel it`,
    );
  revive(turn, job);
  if (job.state.is === 'retrying') transition(job, { type: 'release' });
  const asked = { ...pending, at: turn.now, force, input: mergeData([pending?.input, input]) };
  transition(job, { type: 'plan', request: { ...asked, cause: 'manual' } });
}

function request(turn: Turn, job: Draft, force: boolean, input: Json | undefined): void {
  if (input !== undefined) return requestWith(turn, job, force, input);
  if (job.state.is === 'running' && !repeats(turn.store, job)) return;
  revive(turn, job);
  const asked: RunRequest = { ...agendaOf(job).request, cause: 'manual', at: turn.now, force };
  if (job.state.is === 'retrying')
    transition(job, { type: 'amend', round: { cause: 'manual', force, dueAt: turn.now } });
  else transition(job, { type: 'plan', request: asked });
}

/** Whether a job gets its run by waiting for parents that are `onTheirWay`. */
function follows(store: Store, job: Job, onTheirWay: Set<number>): boolean {
  if (isActive(job)) return false;
  const awaited = store.edges.parents(job.id).filter((edge) => !edge.ready);
  const coming = awaited.filter((edge) => onTheirWay.has(edge.parent));
  return coming.length > 0 && (coming.length === awaited.length || missingParent(store, job) !== undefined);
}

/** A job that is run together with its parent waits for that run, and does not take the earlier output. */
function awaitReruns(store: Store, asked: Set<number>): void {
  for (const id of asked) {
    const job = store.jobs.get(id);
    if (!job || isActive(job)) continue;
    for (const edge of store.edges.parents(id)) {
      if (!edge.ready || !asked.has(edge.parent)) continue;
      if (isFinished(job) || !mustBeUsed(store, edge)) store.edges.update({ ...edge, ready: false });
    }
  }
}

/** A job that is run together with one of its parents waits for that one, and takes the last output of the rest. */
function reuseOtherOutputs(store: Store, job: Job, asked: Set<number>, onTheirWay: Set<number>): void {
  const awaited = isActive(job) ? [] : store.edges.parents(job.id).filter((edge) => !edge.ready);
  if (!awaited.some((edge) => asked.has(edge.parent))) return;
  for (const edge of awaited)
    if (!onTheirWay.has(edge.parent) && edge.output !== undefined)
      store.edges.update({ ...edge, ready: true });
}

function awaitParents(job: Draft): void {
  if (job.last?.inherited) job.last = undefined;
  transition(job, { type: 'block' });
}

interface RunOptions {
  force: boolean;
  input?: Json;
  /** The jobs whose run under way answers the request, so that they need no other. */
  underWay?: number[];
}

/**
 * Runs jobs now. One that waits for another of them runs when that has succeeded. For one that failed because an
 * ancestor did, it is the ancestor that runs.
 */
export function runTogether(turn: Turn, ids: number[], { force, input, underWay = [] }: RunOptions): void {
  const { store } = turn;
  const isUsable = (job: Job | undefined) => job && !rootCauses(store, job).some(isRetired);
  // Among several, those that a retired job holds back are passed over; one alone is refused.
  const asked = new Set(ids.length > 1 ? ids.filter((id) => isUsable(store.jobs.get(id))) : ids);
  if (input === undefined) awaitReruns(store, asked);
  const onTheirWay = withDescendants(store, [...asked]);
  for (const id of [...asked].filter((one) => !underWay.includes(one))) {
    // Read afresh, since running an earlier one may have revived it.
    const target = store.jobs.get(id);
    for (const job of target ? rootCauses(store, target) : []) {
      refuseRetired(job);
      if (input !== undefined && !ids.includes(job.id))
        throw new LullError(
          'failed',
          `"${target?.spec.name}" can take an input once "${job.spec.name}" has succeeded`,
        );
      const wasFinished = isFinished(job);
      if (input === undefined) reuseOtherOutputs(store, job, asked, onTheirWay);
      if (!follows(store, job, onTheirWay))
        changeJob(turn, job, (draft) => request(turn, draft, force, input));
      else if (wasFinished) changeJob(turn, job, awaitParents);
      if (wasFinished) reviveDescendants(turn, job);
    }
  }
}

export const runNow = (turn: Turn, job: Job, force: boolean): void => runTogether(turn, [job.id], { force });

/** Those that `runTogether` would refuse: they are retired, or wait for a job that is not run with them. */
export function heldBackAmong(store: Store, jobs: Job[]): Job[] {
  const onTheirWay = withDescendants(
    store,
    jobs.map(({ id }) => id),
  );
  const isRefused = (job: Job) =>
    isRetired(job) ||
    (!isActive(job) && missingParent(store, job) !== undefined && !follows(store, job, onTheirWay));
  const held = jobs.filter((job) => rootCauses(store, job).some(isRefused));
  return held.length
    ? [
        ...held,
        ...heldBackAmong(
          store,
          jobs.filter((job) => !held.includes(job)),
        ),
      ]
    : [];
}
