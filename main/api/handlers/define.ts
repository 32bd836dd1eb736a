import { LullError } from '../../base/errors.js';
import { entriesOf } from '../../catalog/definition.js';
import { WORK_KINDS } from '../../catalog/work/index.js';
import { PROCESS_KEYS } from '../../catalog/work/process-keys.js';
import type { Result } from '../../contract/methods.js';
import { presenter } from '../../contract/present.js';
import { enqueue, refuseCycles, resolveParents } from '../../engine/enqueue.js';
import { runNow } from '../../engine/manage.js';
import type { JobSpec } from '../../engine/spec.js';
import { updateJob } from '../../engine/update.js';
import { parseJob, parseJobs } from '../../jobs/parse.js';
import type { Handlers } from './handler.js';
import { type Viewer, findJob, viewsOf } from './lookup.js';

const WORK_KEYS = [
  ...WORK_KINDS,
  ...entriesOf(PROCESS_KEYS).map(([key]) => key),
  ...(['cwd', 'env', 'shell', 'stdin', 'leftovers', 'timeout', 'longRunning', 'input', 'hooks'] as const),
];

/** Thrown to take a dry run back, with what it would have given. */
class DryRun extends LullError {
  constructor(readonly result: Result<'jobs.add'>) {
    super('failed', 'dry run');
  }
}

export const handlers: Handlers<'jobs.add' | 'jobs.edit' | 'jobs.test', Viewer> = {
  async 'jobs.add'(parts, { jobs, folder, dryRun, ...options }) {
    const { engine, store } = parts;
    const specs = parseJobs(jobs, { folder });
    try {
      const added = await engine.submit((turn) => {
        const results = enqueue(turn, specs, options);
        if (!dryRun) return results;
        const present = presenter(engine);
        throw new DryRun({
          jobs: results.map(({ id, change }) => ({ ...present(findJob(store, id)), change })),
        });
      });
      // A job that a later request of the same turn has replaced is answered for by its successor.
      const stored = added.map(
        ({ id }, index) => store.jobs.get(id) ?? findJob(store, specs[index]?.name ?? id),
      );
      const views = await viewsOf(parts, stored);
      return {
        jobs: views.map((view, index) => Object.assign(view, { change: added[index]?.change ?? 'added' })),
      };
    } catch (error) {
      if (error instanceof DryRun) return error.result;
      throw error;
    }
  },

  async 'jobs.edit'({ engine, store }, { id, job }) {
    const spec = parseJob(job);
    await engine.submit((turn) => {
      updateJob(turn, findJob(store, id), spec, resolveParents(turn, spec), false);
      refuseCycles(turn, [id]);
    });
    return presenter(engine)(findJob(store, id));
  },

  async 'jobs.test'({ engine, store }, { job }) {
    const tested = parseJob(job);
    const spec: JobSpec = {
      name: `${[...tested.name].slice(0, 89).join('')} (test run)`,
      ...Object.fromEntries(
        WORK_KEYS.flatMap((key) => (tested[key] === undefined ? [] : [[key, tested[key]]])),
      ),
      retry: { times: 0 },
      notify: tested.remind ? undefined : 'never',
      whenInterrupted: 'fail',
      keep: '1h',
    };
    await engine.submit((turn) => {
      for (const { id } of enqueue(turn, [spec], { ifExists: 'replace' }))
        runNow(turn, findJob(store, id), true);
    });
    return presenter(engine)(findJob(store, spec.name));
  },
};
