import { badInput, LullError } from '../../../base/errors.js';
import { resolveUserPath } from '../../../base/paths.js';
import { iso } from '../../../views/present.js';
import { apart } from '../worker/apart.js';
import { backupsIn, choicesIn } from '../worker/choice.js';
import { restore } from '../worker/restore.js';
import { exclusively } from '../../../workers/exclusive.js';
import { type BackupParts, callsOf, withShelf } from './open.js';
import type { Handlers } from '../../../api/handler.js';

type Reading = `backups.${'snapshots' | 'files' | 'restore' | 'progress' | 'stop'}`;

async function timeOf(
  { engine: { clock } }: BackupParts,
  words: string | undefined,
): Promise<number | undefined> {
  if (words === undefined) return undefined;
  const { pastInstant } = await import('../../../time/past.js');
  return pastInstant(words, clock.now(), clock.zone());
}

export const handlers: Handlers<Reading, BackupParts> = {
  'backups.snapshots': (parts, params) =>
    withShelf(parts, params, (shelf) =>
      shelf.reading(async () => {
        const history = await shelf.history();
        const { path, folder, all, retain } = params;
        const { shown, usual, choices } = shelf.selection(history);
        const backups = backupsIn(history.all);
        const listed = all ? history.all : shown;
        const views = shelf.views(history, listed, retain);
        const offered = all ? choicesIn(history, backups) : usual ? [] : choices;
        return {
          snapshots: path === undefined ? views : await shelf.changesOf(path, folder, listed, views),
          usual: usual?.id ?? null,
          choices: path === undefined ? await shelf.choices(history, offered) : [],
          backups: backups.length,
        };
      }),
    ),

  async 'backups.files'(parts, params) {
    const at = await timeOf(parts, params.at);
    return withShelf(parts, params, (shelf) =>
      shelf.reading(async () => {
        const snapshot = await shelf.pick(await shelf.history(), { snapshot: params.snapshot, at });
        const { roots } = snapshot;
        const { signal } = shelf.parts.task;
        const listing = await shelf.list(snapshot);
        const wanted = params.inside && [shelf.meanings(params.inside, params.folder, roots)];
        const inside = wanted
          ? (await apart('select', { listing, roots, wanted }, signal)).paths[0]
          : undefined;
        if (wanted && !inside) throw new LullError('not-found', `${params.inside} is not in this snapshot`);
        const found = await apart('browse', { listing, roots, inside, search: params.search }, signal);
        return { snapshot: snapshot.id, ...found };
      }),
    );
  },

  async 'backups.restore'(parts, params) {
    if (params.snapshot !== undefined && params.at !== undefined)
      throw badInput('give a snapshot or a time, not both');
    const at = await timeOf(parts, params.at);
    return withShelf(parts, params, (shelf) => {
      const { archive, place, task } = shelf.parts;
      return exclusively(place, 'a restore', task, async () => {
        const snapshot = await shelf.pick(await shelf.history(), { ...params, at });
        const { paths = [], folder } = params;
        const day = new Date(snapshot.at).toLocaleDateString('sv');
        const order = {
          snapshot,
          listing: await shelf.list(snapshot),
          wanted: new Map(paths.map((typed) => [typed, shelf.meanings(typed, folder, snapshot.roots)])),
          to: resolveUserPath(params.to, folder),
          fresh: params.newFolder ? `Restored from ${day}` : undefined,
        };
        return { ...(await restore(archive, order, task)), snapshot: snapshot.id, at: iso(snapshot.at) };
      });
    });
  },

  'backups.progress': (parts, { token }) => ({
    progress: [...callsOf(parts)].find((call) => call.token === token)?.progress ?? null,
  }),

  'backups.stop'(parts, { token }) {
    for (const call of callsOf(parts)) if (call.token === token) call.controller.abort('cancelled');
    return null;
  },
};
