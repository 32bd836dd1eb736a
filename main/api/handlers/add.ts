import { LullError } from '../../base/errors.js';
import { describeField } from '../../base/problems.js';
import type { Result } from '../../contract/methods.js';
import { presenter } from '../../contract/present.js';
import type { JobView } from '../../contract/views.js';
import { type Added, type EnqueueOptions, enqueue } from '../../engine/edit/add.js';
import { SLICE, enqueueInSlices, goesInSlices } from '../../engine/edit/batch.js';
import type { Engine } from '../../engine/engine.js';
import type { Job } from '../../engine/life/job.js';
import type { JobSpec } from '../../engine/spec.js';
import { parsing } from '../../jobs/parse.js';
import { warningsOfSpec, warningsOfTime } from '../../jobs/warnings.js';
import { type Prober, emptyFoldersOf } from '../empty-folders.js';
import type { Handlers } from './handler.js';
import { type Viewer, findJob, viewsOf } from './lookup.js';

const MAX_EXPLAINED = 200;

type AddedView = Result<'jobs.add'>['jobs'][number];
/** Completes the view of one job, and notes the warnings about it. */
type Answer = (view: JobView, job: Job, change: Added['change']) => AddedView;

/** Lets the scheduler take a turn now and then. */
async function withPauses<T>(steps: Generator<void, T>): Promise<T> {
  for (let count = 1; ; count += 1) {
    const step = steps.next();
    if (step.done) return step.value;
    if (count % SLICE === 0) await new Promise(setImmediate);
  }
}

/** Thrown to take a dry run back, with what it would have given. */
class DryRun extends LullError {
  constructor(readonly planned: AddedView[]) {
    super('failed', 'dry run');
  }
}

const tryOut = (
  engine: Engine,
  specs: JobSpec[],
  options: EnqueueOptions,
  answer: Answer,
): Promise<AddedView[]> =>
  engine
    .submit((turn) => {
      const [results, present] = [enqueue(turn, specs, options), presenter(engine)];
      throw new DryRun(
        results.map(({ id, change }) => {
          const job = findJob(turn.store, id);
          return answer(present(job), job, change);
        }),
      );
    })
    .catch((error: unknown) => {
      if (error instanceof DryRun) return error.planned;
      throw error;
    });

const commit = (engine: Engine, specs: JobSpec[], options: EnqueueOptions): Promise<Added[]> =>
  goesInSlices(engine, specs, options)
    ? enqueueInSlices(engine, specs, options)
    : engine.submit((turn) => enqueue(turn, specs, options));

export const handlers: Handlers<'jobs.add', Viewer & Prober> = {
  async 'jobs.add'(parts, { jobs, folder, dryRun, explain, terse, ifExists, fromFile }) {
    const { engine, store } = parts;
    const warnings: string[] = [];
    const specs = await withPauses(parsing(jobs, { folder, warn: (warning) => warnings.push(warning) }));
    const emptyFolders = await emptyFoldersOf(parts, specs);
    const timingOf =
      explain && specs.length <= MAX_EXPLAINED ? (await import('./detail.js')).timingOf : undefined;
    const answer: Answer = (view, job, change) => {
      const now = engine.clock.now();
      const zone = engine.clock.zone();
      const problems = [
        ...warningsOfSpec(job.spec, emptyFolders),
        ...(change === 'unchanged' ? [] : warningsOfTime(job, now, zone)),
      ];
      for (const problem of problems) warnings.push(`job "${job.spec.name}": ${describeField(problem)}`);
      return Object.assign(view, { change }, timingOf?.(job, now, zone));
    };
    if (dryRun) return { jobs: await tryOut(engine, specs, { ifExists, fromFile }, answer), warnings };

    const added = await commit(engine, specs, { ifExists, fromFile });
    const result: Result<'jobs.add'> = { jobs: [], lines: terse ? [] : undefined, warnings };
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
    return result;
  },
};
