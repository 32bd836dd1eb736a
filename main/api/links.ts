import path from 'node:path';
import { badInput } from '../base/errors.js';
import type { LinkView } from '../contract/job-files.js';
import type { Publisher } from '../contract/methods.js';
import { presenter } from '../views/present.js';
import { type Store, type Turn, detach, jobsFrom, link, linksOf, unlink } from '../engine/index.js';
import type { LinkFollower } from '../links/follower.js';
import { tryOut } from './dry-run.js';
import type { Handlers } from './handler.js';
import { type Viewer, currentViews, findJob } from './lookup.js';

type Parts = Viewer & { events: Publisher; links(): Promise<LinkFollower> };

const viewsOfLinks = (store: Store): LinkView[] =>
  linksOf(store).map((one) => ({
    ...one,
    jobs: one.files.reduce((count, file) => count + jobsFrom(store, { file }).length, 0),
  }));

export const handlers: Handlers<'links', Parts> = {
  async 'links.list'(parts, { refresh }) {
    if (refresh && linksOf(parts.store).length) await (await parts.links()).catchUp();
    return { links: viewsOfLinks(parts.store) };
  },

  async 'links.add'(parts, { path: typed, dryRun }) {
    const { engine, store } = parts;
    if (!path.isAbsolute(typed)) throw badInput(`path: ${typed} must be absolute`);
    const place = path.resolve(typed);
    const result = await (
      await parts.links()
    ).withReadings(place, (readings) => {
      const own = readings.find((reading) => reading.path === place);
      const change = (turn: Turn) => {
        const { changes, retired, warnings } = link(turn, place, readings);
        const present = presenter(engine, true);
        const jobs = changes
          .map(({ id, change }) => ({ ...present(findJob(store, id)), change }))
          .filter(
            ({ source, change }) =>
              change !== 'unchanged' || own?.files.some((one) => one.source.file === source),
          );
        return {
          jobs,
          orphans: retired,
          leftOut: own?.leftOut ?? [],
          warnings: [...(own?.warnings ?? []), ...warnings],
        };
      };
      return dryRun ? tryOut(engine, change) : engine.submit(change);
    });
    parts.events.publish({ type: 'status' });
    return result;
  },

  async 'links.remove'(parts, { path: place, prune = false }) {
    const jobs = await parts.engine.submit((turn) => unlink(turn, place, prune));
    (await parts.links()).recheckSoon();
    parts.events.publish({ type: 'status' });
    return currentViews(parts, jobs);
  },

  async 'links.detach'(parts, { job }) {
    const { id } = findJob(parts.store, job);
    await parts.engine.submit((turn) => detach(turn, findJob(turn.store, id)));
    parts.events.publish({ type: 'status' });
    return currentViews(parts, [{ id }]);
  },
};
