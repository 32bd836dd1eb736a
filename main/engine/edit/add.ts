import { badInput } from '../../base/errors.js';
import { arm, armOrBlock, describeCycle, inheritedEnd, sortParentsFirst } from '../life/graph.js';
import type { Edge, Job } from '../life/job.js';
import { type JobSpec, hasOwnSchedule } from '../spec.js';
import { type Turn, finish, place, replan, unfinished } from '../turn.js';
import { type IfExists, POLICIES } from './if-exists.js';
import { pinTimes } from './pin.js';
import { removeJobs } from './remove.js';
import { edgeFrom, updateJob } from './update.js';

export interface EnqueueOptions {
  /** Without one, a name that exists is refused. */
  ifExists?: IfExists;
  fromFile?: boolean;
}

export interface Enqueued {
  id: number;
  change: 'added' | 'updated' | 'unchanged' | 'replaced' | 'appended';
  /** A new job, as it was first written. */
  created?: Job;
}

/** Adds a batch of jobs, whole or not at all. The results are in the order of `specs`. */
export function enqueue(turn: Turn, specs: JobSpec[], options: EnqueueOptions): Enqueued[] {
  // Until a scheduler has run, nothing else says in which zone the deadlines were worked out.
  if (turn.store.getMeta('zone') === undefined) turn.store.setMeta('zone', turn.zone);
  const results = new Map<JobSpec, Enqueued>();
  const kept = new Set<string>();
  for (const spec of parentsFirst(specs)) {
    // A chain whose head was kept is dropped as a whole, as far as its names exist.
    const result = enqueueOne(turn, spec, options, spec.after?.some((name) => kept.has(name)) ?? false);
    if (options.ifExists === 'keep' && result.change === 'unchanged') kept.add(spec.name);
    results.set(spec, result);
  }
  const enqueued = specs.map((spec) => results.get(spec) as Enqueued);
  refuseCycles(
    turn,
    enqueued.filter(({ change }) => change === 'updated').map(({ id }) => id),
  );
  return enqueued;
}

export function parentsFirst(specs: JobSpec[]): JobSpec[] {
  if (!specs.some((spec) => spec.after)) return specs;
  const byName = new Map(specs.map((spec) => [spec.name, spec]));
  const sorted = sortParentsFirst(
    specs,
    (spec) => spec.after?.flatMap((name) => byName.get(name) ?? []) ?? [],
  );
  if ('cycle' in sorted) throw badInput(describeCycle(sorted.cycle.map((spec) => spec.name)));
  return sorted.order;
}

/** Only an update can close a cycle through jobs that are already stored. */
export function refuseCycles({ store }: Turn, updated: number[]): void {
  if (!updated.length) return;
  const parents = new Map<number, number[]>();
  const ancestry = new Set(updated);
  for (const id of ancestry) {
    const ids = store.edges.parents(id).map((edge) => edge.parent);
    parents.set(id, ids);
    for (const parent of ids) ancestry.add(parent);
  }
  const sorted = sortParentsFirst([...ancestry], (id) => parents.get(id) ?? []);
  if ('cycle' in sorted)
    throw badInput(describeCycle(sorted.cycle.map((id) => store.jobs.get(id)?.spec.name ?? '')));
}

export function resolveParents({ store }: Turn, spec: JobSpec): Job[] {
  return (spec.after ?? []).map((name) => {
    const parent = store.jobs.named(name).at(-1);
    if (parent) return parent;
    const message = `there is no job named "${name}"`;
    throw badInput(`job "${spec.name}": after: ${message}`, [{ path: ['after'], message }]);
  });
}

function enqueueOne(turn: Turn, spec: JobSpec, options: EnqueueOptions, parentKept: boolean): Enqueued {
  const existing = turn.store.jobs.named(spec.name);
  const leaf = existing.at(-1);
  const add = (change: Enqueued['change'], appendTo: Job[] = []) => {
    const created = create(turn, spec, [...appendTo, ...resolveParents(turn, spec)], options);
    return { id: created.id, change, created };
  };
  const replace = () => {
    removeJobs(turn, existing, 'replaced');
    return add('replaced');
  };
  if (!leaf) return add('added');

  switch (options.ifExists) {
    case undefined: {
      const message = `a job named "${spec.name}" exists already`;
      throw badInput(`${message}; choose another name, or say --if-exists ${POLICIES.join(', ')}`, [
        { path: ['name'], message },
      ]);
    }
    case 'keep':
      return parentKept || unfinished(existing).length ? { id: leaf.id, change: 'unchanged' } : replace();
    case 'replace':
      return replace();
    case 'update': {
      const changed = updateJob(turn, leaf, spec, resolveParents(turn, spec), options.fromFile ?? false);
      return { id: leaf.id, change: changed ? 'updated' : 'unchanged' };
    }
    case 'append':
    case 'append-or-replace':
      if (options.ifExists !== 'append' && (leaf.state === 'failed' || leaf.state === 'cancelled'))
        return replace();
      if (leaf.repeats || hasOwnSchedule(spec)) {
        throw badInput(`job "${spec.name}": only one-time jobs can be appended; use update or replace`);
      }
      return add('appended', [leaf]);
  }
}

function create(turn: Turn, typed: JobSpec, parents: Job[], { fromFile = false }: EnqueueOptions): Job {
  const { now, store } = turn;
  const { spec, said } = pinTimes(typed, turn);
  const job: Job = {
    id: 0,
    spec,
    said,
    generation: 0,
    state: 'blocked',
    paused: spec.paused ?? false,
    repeats: hasOwnSchedule(spec) || parents.some((parent) => parent.repeats),
    fromFile,
    createdAt: now,
    anchor: now,
    slot: null,
    plannedAt: now,
    ready: null,
    failures: 0,
    runCount: 0,
    recent: [],
  };
  if (!parents.length) arm(turn, job);
  store.jobs.insert(job, place(job, now));
  turn.effects.push({ type: 'changed', id: job.id });
  if (spec.on) turn.effects.push({ type: 'defined', id: job.id });
  if (!parents.length) return job;

  store.edges.setParents(
    job.id,
    parents.map((parent): Edge => edgeFrom(parent, job)),
  );
  const doomed =
    parents.find(({ state }) => state === 'failed') ?? parents.find(({ state }) => state === 'cancelled');
  if (doomed) {
    finish(turn, job, inheritedEnd(doomed, doomed.state === 'failed' ? 'failed' : 'cancelled'));
  } else {
    armOrBlock(turn, job);
    replan(turn, job);
  }
  return job;
}
