import { badInput } from '../base/errors.js';
import { describeField } from '../base/field-errors.js';
import type { Params, Result } from '../contract/methods.js';
import { presenter } from '../views/present.js';
import type { JobView } from '../contract/views.js';
import {
  type Added,
  type AppliedFile,
  type Engine,
  type EnqueueOptions,
  type Incoming,
  type Job,
  type JobSpec,
  type Store,
  type Turn,
  SLICE,
  claimNames,
  definitionOf,
  enqueue,
  enqueueInSlices,
  goesInSlices,
  handOverWorkState,
  orphansOf,
  reattach,
  refuseLostParents,
  retire,
  starvationsOf,
} from '../engine/index.js';
import { differencesOf } from '../jobs/differences.js';
import { parsing } from '../jobs/parse.js';
import { warningsOfSpec, warningsOfTime } from '../jobs/warnings/index.js';
import { tryOut } from './dry-run.js';
import { type Prober, emptyFoldersOf } from '../checks/empty-folders.js';
import type { Handlers } from './handler.js';
import { warningsOfKinds } from './kinds.js';
import { type Viewer, findJob, viewsOf } from './lookup.js';

const MAX_EXPLAINED = 200;

type AddedView = Result<'jobs.add'>['jobs'][number];
/** Completes the view of one job, and notes the warnings about it. */
type Answer = (view: JobView, job: Job, change: Added['change']) => AddedView;

/** Lets the scheduler take a turn now and then. */
async function withPauses<T>(steps: Generator<void, T>, slice = SLICE): Promise<T> {
  for (let count = 1; ; count += 1) {
    const step = steps.next();
    if (step.done) return step.value;
    if (count % slice === 0) await new Promise(setImmediate);
  }
}

/** The jobs of a request with their sources, in its order. Pauses after each. */
function* withSources(
  store: Store,
  specs: JobSpec[],
  files: AppliedFile[],
  warnings: string[],
): Generator<void, Incoming[]> {
  const claimed = new Map<JobSpec, Incoming | undefined>();
  for (const file of files) {
    for (const spec of file.jobs) {
      yield;
      claimed.set(
        spec,
        claimNames(store, { ...file, jobs: [spec] }, files, (warning) => warnings.push(warning))[0],
      );
    }
  }
  return specs.map((spec) => claimed.get(spec) ?? spec);
}

function filesOf(specs: JobSpec[], { files = [], prune }: Params<'jobs.add'>): AppliedFile[] {
  if (prune && (!files.length || files.some(({ source }) => !source)))
    throw badInput('only a file can be compared or pruned, since jobs do not remember standard input');
  let next = 0;
  return files.flatMap(({ source, count, awayFolders }) => {
    const jobs = specs.slice(next, next + count);
    next += count;
    return source ? { source, jobs, awayFolders } : [];
  });
}

/** `finish` is part of the commit that adds the last of them, or follows it for a very large file. */
async function commit(
  engine: Engine,
  specs: JobSpec[],
  options: EnqueueOptions,
  finish: (turn: Turn) => void,
): Promise<Added[]> {
  if (goesInSlices(engine, specs, options)) {
    const added = await enqueueInSlices(engine, specs, options);
    await engine.submit(finish);
    return added;
  }
  return engine.submit((turn) => {
    const added = enqueue(turn, specs, options);
    finish(turn);
    return added;
  });
}

export const handlers: Handlers<'add', Viewer & Prober> = {
  async 'jobs.add'(parts, params) {
    const { jobs, folder, dryRun, explain, terse, ifExists, fromFile, prune } = params;
    const { engine, store } = parts;
    const warnings: string[] = [];
    const parsed = await withPauses(parsing(jobs, { folder, warn: (warning) => warnings.push(warning) }));
    const emptyFolders = await emptyFoldersOf(parts, parsed);
    const lacks = await parts.readiness.warningsOf(parsed);
    const files = filesOf(parsed, params);
    const specs = files.length ? await withPauses(withSources(store, parsed, files, warnings)) : parsed;
    const leftOver = orphansOf(store, files);
    if (prune) refuseLostParents(specs, leftOver);
    const orphans = params.files && leftOver.map(({ spec }) => spec.name);
    const finish = (turn: Turn) => {
      if (!files.length) return;
      reattach(turn);
      if (prune) retire(turn, orphansOf(store, files));
      handOverWorkState(turn, files);
    };
    for (const { name, warning } of await warningsOfKinds(parts, specs))
      warnings.push(`job "${name}": ${describeField(warning)}`);
    const timingOf =
      explain && specs.length <= MAX_EXPLAINED ? (await import('./detail.js')).timingOf : undefined;
    const saved: JobSpec[] = [];
    const warnOfStarvation = async () => {
      for (const { name, text } of await withPauses(starvationsOf(saved, engine), 1))
        warnings.push(`job "${name}": ${text}`);
    };
    const answer: Answer = (view, job, change) => {
      const now = engine.clock.now();
      const zone = engine.clock.zone();
      const problems = [
        ...warningsOfSpec(job.spec, emptyFolders),
        ...(change === 'unchanged' ? [] : warningsOfTime(job, now, zone)),
      ];
      for (const problem of problems) warnings.push(`job "${job.spec.name}": ${describeField(problem)}`);
      for (const lack of lacks.get(job.spec.name) ?? []) warnings.push(`job "${job.spec.name}": ${lack}`);
      if (change !== 'unchanged' && specs.length <= MAX_EXPLAINED) saved.push(job.spec);
      return Object.assign(view, { change }, timingOf?.(job, now, zone));
    };
    const plan = (turn: Turn) => {
      const before = specs.map(({ name }) => store.jobs.named(name).map(definitionOf).at(-1));
      const results = enqueue(turn, specs, { ifExists, fromFile });
      const present = presenter(engine);
      return results.map(({ id, change }, index) => {
        const job = findJob(store, id);
        const differences =
          change === 'updated' ? differencesOf(before[index], definitionOf(job)) : undefined;
        return Object.assign(answer(present(job), job, change), { differences });
      });
    };
    if (dryRun) {
      const planned = await tryOut(engine, plan);
      await warnOfStarvation();
      return { jobs: planned, orphans, warnings };
    }

    const added = await commit(engine, specs, { ifExists, fromFile }, finish);
    const result: Result<'jobs.add'> = { jobs: [], lines: terse ? [] : undefined, orphans, warnings };
    for (let first = 0; first < added.length; first += SLICE) {
      if (first) await new Promise(setImmediate);
      const slice = added.slice(first, first + SLICE);
      // A job that a later request of the same turn has replaced is answered for by its successor.
      const stored = slice.map(
        ({ id }, index) => store.jobs.get(id) ?? findJob(store, specs[first + index]?.name ?? id),
      );
      const views = await viewsOf(parts, stored);
      slice.forEach(({ change }, index) => {
        const job = answer(views[index] as JobView, stored[index] as Job, change);
        if (result.lines) result.lines.push([change, job.name, job.reason]);
        else result.jobs.push(job);
      });
    }
    await warnOfStarvation();
    return result;
  },
};
