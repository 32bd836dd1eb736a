import { entriesOf } from '../../catalog/definition.js';
import { WORK_KINDS } from '../../catalog/work/index.js';
import { PROCESS_KEYS } from '../../catalog/work/process-keys.js';
import { presenter } from '../../contract/present.js';
import { enqueue, resolveParents } from '../../engine/edit/add.js';
import { refuseCycles } from '../../engine/edit/cycles.js';
import { runNow } from '../../engine/edit/run.js';
import { updateJob } from '../../engine/edit/update.js';
import { save } from '../../engine/life/save.js';
import { refuseRetired } from '../../engine/life/linked.js';
import type { JobSpec } from '../../engine/spec.js';
import { parseJob } from '../../jobs/parse.js';
import type { Handlers } from './handler.js';
import { type Viewer, findJob } from './lookup.js';

const WORK_KEYS = [
  ...WORK_KINDS,
  ...entriesOf(PROCESS_KEYS).map(([key]) => key),
  ...([
    'cwd',
    'env',
    'envFile',
    'addPath',
    'shell',
    'stdin',
    'leftovers',
    'timeout',
    'longRunning',
    'input',
    'hooks',
  ] as const),
];

export const handlers: Handlers<'jobs.edit' | 'jobs.test', Viewer> = {
  async 'jobs.edit'({ engine, store, readiness }, { id, job }) {
    const spec = parseJob(job);
    await engine.submit((turn) => {
      refuseRetired(findJob(store, id));
      updateJob(turn, findJob(store, id), spec, resolveParents(turn, spec), false);
      refuseCycles(turn, [id]);
    });
    await readiness.refresh([findJob(store, id)]);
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
