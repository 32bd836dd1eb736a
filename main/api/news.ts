import type { Publisher } from '../contract/methods.js';
import { iso } from '../views/present.js';
import type { Handlers } from './handler.js';
import { type Viewer, jobsOf } from './lookup.js';

export const handlers: Handlers<'news', Viewer & { events: Publisher }> = {
  'news.list': ({ store }, { job }) => ({
    news: jobsOf(store, job)
      .toReversed()
      .flatMap(({ id }) => store.news.ofJob(id))
      .map(({ number, runId, at, title, url, isRead }) => ({
        id: number,
        runId,
        at: iso(at),
        text: title,
        url,
        unread: !isRead,
      })),
  }),

  async 'news.read'({ engine, store, events }, { job, ...which }) {
    const ids = job === undefined ? null : jobsOf(store, job).map(({ id }) => id);
    await engine.submit(() => {
      for (const id of ids ?? [undefined]) store.news.markRead({ job: id, ...which });
    });
    events.publish({ type: 'jobs', ids });
    return null;
  },
};
