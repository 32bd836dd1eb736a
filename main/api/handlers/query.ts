import { LullError } from '../../base/errors.js';
import type { Paths } from '../../base/paths.js';
import { presentRun } from '../../contract/present.js';
import type { Logs } from '../../store/logs.js';
import { readOwnLog } from '../../store/own-log-text.js';
import type { Handlers } from './handler.js';
import { type Viewer, canonicalFilter, jobsOf, viewsOf } from './lookup.js';

const DEFAULT_LOG_CHUNK = 256 * 1024;

export const handlers: Handlers<
  'jobs.list' | 'jobs.count' | 'jobs.tags' | 'jobs.overview' | 'runs.list' | `logs.${'read' | 'own'}`,
  Viewer & { logs: Logs; paths: Paths }
> = {
  async 'jobs.list'(parts, params) {
    return {
      jobs: await viewsOf(parts, parts.store.jobs.list(canonicalFilter(params), params), params.brief),
    };
  },

  'jobs.count': ({ store }, filter) => ({ count: store.jobs.count(canonicalFilter(filter)) }),

  'jobs.tags': ({ store }) => ({ tags: store.jobs.allTags() }),

  async 'jobs.overview'(parts, { limit }) {
    const { jobs, queue, runs } = parts.store;
    const running = runs
      .open()
      .flatMap((run) => jobs.get(run.jobId) ?? [])
      .filter(({ state }) => state.is === 'running');
    const ready = queue
      .gates()
      .slice(0, limit)
      .flatMap((gate) => queue.head(gate, limit));
    return {
      asking: await viewsOf(parts, jobs.asking().slice(0, limit), true),
      running: await viewsOf(parts, running.slice(0, limit), true),
      next: await viewsOf(parts, [...ready, ...queue.timed(limit)].slice(0, limit), true),
      failed: await viewsOf(parts, jobs.list({ failing: true }, { limit, order: 'recent' }), true),
    };
  },

  'runs.list'({ store }, { job, limit }) {
    const runs = jobsOf(store, job).flatMap(({ id, spec }) =>
      store.runs.ofJob(id, limit).map((run) => ({ ...run, job: spec.name })),
    );
    runs.sort((a, b) => a.id - b.id);
    return { runs: runs.slice(limit === undefined ? 0 : Math.max(0, runs.length - limit)).map(presentRun) };
  },

  'logs.own': async ({ paths }) => ({ file: paths.ownLog, text: await readOwnLog(paths) }),

  'logs.read'({ store, logs }, { runId, offset = 0, limit = DEFAULT_LOG_CHUNK }) {
    const run = store.runs.get(runId);
    if (!run) throw new LullError('not-found', `there is no run ${runId}; it may have been pruned`);
    return { ...logs.read(runId, offset, limit), ended: run.end !== null };
  },
};
