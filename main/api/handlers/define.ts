import { LullError } from '../../base/errors.js';
import { describeField } from '../../base/problems.js';
import { entriesOf } from '../../catalog/definition.js';
import { WORK_KINDS } from '../../catalog/work/index.js';
import { PROCESS_KEYS } from '../../catalog/work/process-keys.js';
import type { Result } from '../../contract/methods.js';
import { presenter } from '../../contract/present.js';
import type { JobView } from '../../contract/views.js';
import { SLICE, goesInSlices, enqueueInSlices } from '../../engine/batch.js';
import { type Enqueued, enqueue, refuseCycles, resolveParents } from '../../engine/enqueue.js';
import type { Job } from '../../engine/job.js';
import { runNow } from '../../engine/manage.js';
import type { JobSpec } from '../../engine/spec.js';
import { save, type Turn, wroteOnce } from '../../engine/turn.js';
import { updateJob } from '../../engine/update.js';
import { doubtsOfSpec, doubtsOfTime } from '../../jobs/doubts.js';
import { parseJob, parsing } from '../../jobs/parse.js';
import { type Prober, emptyFoldersOf } from '../empty-folders.js';
import type { Handlers } from './handler.js';
import { type Viewer, findJob, viewsOf } from './lookup.js';

const WORK_KEYS = [
  ...WORK_KINDS,
  ...entriesOf(PROCESS_KEYS).map(([key]) => key),
  ...(['cwd', 'env', 'shell', 'stdin', 'leftovers', 'timeout', 'longRunning', 'input', 'hooks'] as const),
];

const MAX_EXPLAINED = 200;

/** Thrown to take a dry run back, with what it would have given. */
class DryRun extends LullError {
  constructor(readonly result: Result<'jobs.add'>) {
    super('failed', 'dry run');
  }
}

/** Lets the scheduler take a turn now and then. */
async function withPauses<T>(steps: Generator<void, T>): Promise<T> {
  for (let count = 1; ; count += 1) {
    const step = steps.next();
    if (step.done) return step.value;
    if (count % SLICE === 0) await new Promise(setImmediate);
  }
}

export const handlers: Handlers<'jobs.add' | 'jobs.edit' | 'jobs.test', Viewer & Prober> = {
  async 'jobs.add'(parts, { jobs, folder, dryRun, explain, terse, ...options }) {
    const { engine, store } = parts;
    const warnings: string[] = [];
    const specs = await withPauses(parsing(jobs, { folder, warn: (warning) => warnings.push(warning) }));
    const emptyFolders = await emptyFoldersOf(parts, specs);
    const timingOf =
      explain && specs.length <= MAX_EXPLAINED ? (await import('./detail.js')).timingOf : undefined;
    function answer(view: JobView, job: Job, change: Enqueued['change'] = 'added') {
      const [now, zone] = [engine.clock.now(), engine.clock.zone()];
      const doubts = [
        ...doubtsOfSpec(job.spec, emptyFolders),
        ...(change === 'unchanged' ? [] : doubtsOfTime(job, now, zone)),
      ];
      for (const doubt of doubts) warnings.push(`job "${job.spec.name}": ${describeField(doubt)}`);
      return Object.assign(view, { change }, timingOf?.(job, now, zone));
    }
    let ownTurn: Turn | undefined;
    /** Reading a job back is spared where nothing has changed it since it was made. */
    const current = ({ id, created }: Enqueued) =>
      created && ownTurn && wroteOnce(ownTurn, id) ? created : store.jobs.get(id);
    try {
      const added =
        !dryRun && goesInSlices(engine, specs, options)
          ? await enqueueInSlices(engine, specs, options)
          : await engine.submit((turn) => {
              const results = enqueue((ownTurn = turn), specs, options);
              if (!dryRun) return results;
              const present = presenter(engine);
              const planned = results.map(({ id, change }) =>
                answer(present(findJob(store, id)), findJob(store, id), change),
              );
              throw new DryRun({ jobs: planned, warnings });
            });
      const answers: Result<'jobs.add'>['jobs'] = [];
      const lines: Result<'jobs.add'>['lines'] = terse ? [] : undefined;
      for (let first = 0; first < added.length; first += SLICE) {
        if (first) await new Promise(setImmediate);
        // A job that a later request of the same turn has replaced is answered for by its successor.
        const stored = added
          .slice(first, first + SLICE)
          .map((one, index) => current(one) ?? findJob(store, specs[first + index]?.name ?? one.id));
        const views = await viewsOf(parts, stored);
        const answered = stored.map((job, index) =>
          answer(views[index] as JobView, job, added[first + index]?.change),
        );
        if (lines) for (const { change, name, reason } of answered) lines.push([change, name, reason]);
        else answers.push(...answered);
      }
      return { jobs: answers, lines, warnings };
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
      for (const { id } of enqueue(turn, [spec], { ifExists: 'replace' })) {
        save(turn, { ...findJob(store, id), isTrial: true });
        runNow(turn, findJob(store, id), true);
      }
    });
    return presenter(engine)(findJob(store, spec.name));
  },
};
