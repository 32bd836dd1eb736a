import { badInput } from '../../base/errors.js';
import { changeJob, finish, insertJob } from '../life/change.js';
import { edgeFrom, repeats } from '../life/graph.js';
import { NO_PROBLEMS } from '../health/record.js';
import { endedBadly, isFinished, isRetired, type Job, chainOf } from '../life/job.js';
import { linkOf, refuseLinked } from '../life/linked.js';
import { describeCycle, sortParentsFirst } from '../life/order.js';
import type { Incoming } from '../life/source.js';
import { arm, armOrBlock, endIfDoomed } from '../life/spread.js';
import { type JobSpec, hasOwnSchedule } from '../spec.js';
import type { Turn } from '../turn.js';
import { refuseCycles } from './cycles.js';
import { type IfExists, POLICIES } from './if-exists.js';
import { pinTimes } from './pin.js';
import { removeJobs } from './remove.js';
import { unretire } from './retire.js';
import { rejoin } from './undo.js';
import { reopen, updateJob } from './update.js';

export interface EnqueueOptions {
  /** Without one, a name that exists is refused. */
  ifExists?: IfExists;
  fromFile?: boolean;
  /** Makes them items of their queue, the first with this position. */
  position?: number;
}

export interface Added {
  id: number;
  change: 'added' | 'updated' | 'unchanged' | 'replaced' | 'appended';
}

/** Adds a batch of jobs, whole or not at all. The results are in the order of `specs`. */
export function enqueue(turn: Turn, specs: Incoming[], options: EnqueueOptions): Added[] {
  // Until a scheduler has run, nothing else says in which zone the deadlines were worked out.
  if (turn.store.getMeta('zone') === undefined) turn.store.setMeta('zone', turn.zone);
  const results = new Map<JobSpec, Added>();
  const kept = new Set<string>();
  for (const spec of parentsFirst(specs)) {
    // A chain whose head was kept is dropped as a whole, as far as its names exist.
    const own =
      options.position === undefined ? options : { ...options, position: options.position + results.size };
    const result = enqueueOne(turn, spec, own, spec.after?.some((name) => kept.has(name)) ?? false);
    if (options.ifExists === 'keep' && result.change === 'unchanged') kept.add(spec.name);
    results.set(spec, result);
  }
  const enqueued = specs.map((spec) => results.get(spec) as Added);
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

export function resolveParents({ store }: Turn, spec: JobSpec): Job[] {
  return (spec.after ?? []).map((name) => {
    const parent = store.jobs.named(name).at(-1);
    if (parent && !isRetired(parent)) return parent;
    const message = parent ? `"${name}" is retired` : `there is no job named "${name}"`;
    throw badInput(`job "${spec.name}": after: ${message}`, [{ path: ['after'], message }]);
  });
}

/** A job that a file brings back goes on where it was. One that is added by hand is meant to run. */
function bringBack(turn: Turn, job: Job, spec: Incoming, { fromFile = false }: EnqueueOptions): Added {
  const parents = resolveParents(turn, spec);
  unretire(turn, job);
  changeJob(turn, job, (draft) => {
    draft.source = undefined;
  });
  updateJob(turn, job, spec, parents, fromFile);
  if (!fromFile && isFinished(job)) reopen(turn, job);
  refuseCycles(turn, [job.id]);
  rejoin(turn, job);
  return { id: job.id, change: 'added' };
}

function enqueueOne(turn: Turn, spec: Incoming, options: EnqueueOptions, parentKept: boolean): Added {
  const existing = turn.store.jobs.named(spec.name);
  const leaf = existing.at(-1);
  const add = (change: Added['change'], appendTo?: Job) => {
    const { id } = create(turn, spec, options, appendTo);
    return { id, change };
  };
  const replace = () => {
    removeJobs(turn, existing, 'replaced');
    return add('replaced');
  };
  if (!leaf) return add('added');
  if (isRetired(leaf))
    return options.ifExists === 'replace' ? replace() : bringBack(turn, leaf, spec, options);

  switch (options.ifExists) {
    case undefined: {
      const message = `a job named "${spec.name}" exists already`;
      throw badInput(`${message}; choose another name, or say --if-exists ${POLICIES.join(', ')}`, [
        { path: ['name'], message },
      ]);
    }
    case 'keep':
      return parentKept || !existing.every(isFinished) || linkOf(turn.store, leaf)
        ? { id: leaf.id, change: 'unchanged' }
        : replace();
    case 'replace':
      return replace();
    case 'update': {
      const changed = updateJob(turn, leaf, spec, resolveParents(turn, spec), options.fromFile ?? false);
      return { id: leaf.id, change: changed ? 'updated' : 'unchanged' };
    }
    case 'append':
    case 'append-or-replace':
      refuseLinked(turn.store, leaf, 'change');
      if (options.ifExists !== 'append' && endedBadly(leaf)) return replace();
      if (repeats(turn.store, leaf) || hasOwnSchedule(spec)) {
        throw badInput(`job "${spec.name}": only one-time jobs can be appended; use update or replace`);
      }
      return add('appended', leaf);
  }
}

function create(
  turn: Turn,
  typed: Incoming,
  { fromFile = false, position }: EnqueueOptions,
  appendTo?: Job,
): Job {
  const { now, store } = turn;
  const parents = [...(appendTo ? [appendTo] : []), ...resolveParents(turn, typed)];
  const { finished, source, ...definition } = typed;
  const { spec, said, saidAt } = pinTimes(definition, turn);
  const job: Job = {
    id: 0,
    spec,
    said,
    saidAt,
    generation: 0,
    state: { is: 'blocked', agenda: { nextOccurrence: null } },
    paused: spec.paused ?? false,
    fromFile,
    source,
    position,
    chain: appendTo && chainOf(appendTo),
    createdAt: now,
    anchor: now,
    plannedAt: now,
    health: NO_PROBLEMS,
    runCount: 0,
    recent: [],
  };
  insertJob(turn, job, (draft) => {
    if (!parents.length) arm(turn, draft);
  });
  if (parents.length)
    store.edges.setParents(
      job.id,
      parents.map((parent) => edgeFrom(parent, job)),
    );
  if (finished) {
    // Where a parent is the reason, running that parent again brings this job back too.
    const isInherited = finished !== 'succeeded' && endIfDoomed(turn, job, parents);
    const last = { result: finished, message: 'it had ended before it was imported' };
    if (!isInherited) changeJob(turn, job, (draft) => finish(turn, draft, last));
  } else if (parents.length && !endIfDoomed(turn, job, parents)) {
    changeJob(turn, job, (draft) => armOrBlock(turn, draft));
  }
  return job;
}
