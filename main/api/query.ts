import { LullError } from '../base/errors.js';
import type { Paths } from '../base/paths.js';
import { type Health, type JobFilter, type Query, UNWELL } from '../engine/index.js';
import type { Logs } from '../store/logs.js';
import { readOwnLog } from '../store/own-log-text.js';
import type { Handlers } from './handler.js';
import { type Viewer, canonicalFilter, viewsOf } from './lookup.js';
import { nextRunOf, readyOf } from '../engine/index.js';

const DEFAULT_LOG_CHUNK = 256 * 1024;

/** A job is found by its health only once that is up to date. */
async function queryOf({ engine, readiness }: Viewer, filter: JobFilter): Promise<Query> {
  if (filter.health?.length) await readiness.refresh();
  return { ...canonicalFilter(filter), now: engine.clock.now() };
}

export const handlers: Handlers<'query', Viewer & { logs: Logs; paths: Paths }> = {
  async 'jobs.list'(parts, params) {
    return {
      jobs: await viewsOf(parts, parts.store.jobs.list(await queryOf(parts, params), params), params.brief),
    };
  },

  'jobs.count': async (parts, filter) => ({ count: parts.store.jobs.count(await queryOf(parts, filter)) }),

  'jobs.tags': ({ store }) => ({ tags: store.jobs.allTags() }),

  async 'jobs.overview'(parts, { limit }) {
    const { jobs, news, queue, runs } = parts.store;
    const unwell = await queryOf(parts, { health: UNWELL });
    const worst = UNWELL.flatMap((health) =>
      jobs.list({ ...unwell, health: [health] }, { limit, order: 'recent' }),
    );
    const count = (health: Health) => jobs.count({ ...unwell, health: [health] });
    const each = {
      failing: count('failing'),
      overdue: count('overdue'),
      unready: count('unready'),
      warning: count('warning'),
    };
    const counts = {
      all: jobs.count({}),
      frozen: parts.engine.active.filter(({ isFrozen }) => isFrozen).length,
      unread: news.unreadTotal(),
      unwell: Object.values(each).reduce((sum, one) => sum + one),
      ...each,
    };
    const running = runs
      .open()
      .filter(({ operation }) => !operation)
      .flatMap((run) => jobs.get(run.jobId) ?? [])
      .filter(({ state }) => state.is === 'running');
    const ready = queue
      .gates()
      .slice(0, limit)
      .flatMap((gate) => queue.head(gate, limit))
      // One that only has a destination to catch up on is among the timed.
      .filter((job) => readyOf(job) ?? nextRunOf(job) === null);
    return {
      asking: await viewsOf(parts, jobs.asking().slice(0, limit), true),
      running: await viewsOf(parts, running.slice(0, limit), true),
      next: await viewsOf(parts, [...ready, ...queue.timed(limit)].slice(0, limit), true),
      failed: await viewsOf(parts, jobs.list({ failing: true }, { limit, order: 'recent' }), true),
      unread: await viewsOf(parts, jobs.list({ unread: true }, { limit, order: 'recent' }), true),
      unwell: await viewsOf(parts, worst.slice(0, limit), true),
      counts,
    };
  },

  'logs.own': async ({ paths }) => ({ file: paths.ownLog, text: await readOwnLog(paths) }),

  'logs.read'({ store, logs }, { runId, offset = 0, limit = DEFAULT_LOG_CHUNK }) {
    const run = store.runs.get(runId);
    if (!run) throw new LullError('not-found', `there is no run ${runId}; it may have been pruned`);
    return { ...logs.read(runId, offset, limit), ended: run.end !== null };
  },
};
