import type { Handlers } from '../../../api/handler.js';
import type { KindParts } from '../../../api/kind.js';
import { badInput, LullError } from '../../../base/errors.js';
import { resolveUserPath } from '../../../base/paths.js';
import { plural } from '../../../base/units.js';
import type { Result } from '../../../contract/methods.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { iso } from '../../../views/present.js';
import { exclusively } from '../../../workers/exclusive.js';
import { shortId } from '../words.js';
import { backupsIn, choicesIn } from '../worker/choice.js';
import { restore } from '../worker/restore.js';
import { withReader } from './open.js';

async function timeOf(
  { engine: { clock } }: KindParts,
  words: string | undefined,
): Promise<number | undefined> {
  if (words === undefined) return undefined;
  const { pastInstant } = await import('../../../time/past.js');
  return pastInstant(words, clock.now(), clock.zone());
}

export const handlers: Handlers<'backupReading', KindParts> = {
  'backups.snapshots': (parts, params) =>
    withReader(parts, params, (reader) =>
      reader.reading(async () => {
        const history = await reader.history();
        const { path, folder, all, retain } = params;
        const { shown, usual, choices } = reader.selection(history);
        const backups = backupsIn(history.all);
        const listed = all ? history.all : shown;
        const views = reader.views(history, listed, retain);
        const doubtful = usual ? [] : choices;
        const offered = all ? choicesIn(history, backups) : doubtful;
        return {
          snapshots: path === undefined ? views : await reader.changesOf(path, folder, listed, views),
          usual: usual?.id ?? null,
          choices: path === undefined ? await reader.choices(history, offered) : [],
          backups: backups.length,
        };
      }),
    ),

  async 'backups.files'(parts, params) {
    const at = await timeOf(parts, params.at);
    return withReader(parts, params, (reader) =>
      reader.reading(async () => {
        const snapshot = await reader.pick(await reader.history(), { snapshot: params.snapshot, at });
        const { roots } = snapshot;
        const { signal } = reader.parts.task;
        const listing = await reader.list(snapshot);
        const wanted = params.inside && [reader.meanings(params.inside, params.folder, roots)];
        const inside = wanted
          ? (await callSubprocess('backup.select', { listing, roots, wanted }, untilStopped(signal))).paths[0]
          : undefined;
        if (wanted && !inside) throw new LullError('not-found', `${params.inside} is not in this snapshot`);
        const found = await callSubprocess(
          'backup.browse',
          { listing, roots, inside, search: params.search },
          untilStopped(signal),
        );
        return { snapshot: snapshot.id, ...found };
      }),
    );
  },

  async 'backups.restore'(parts, params) {
    if (params.snapshot !== undefined && params.at !== undefined)
      throw badInput('give a snapshot or a time, not both');
    const at = await timeOf(parts, params.at);
    const describe = ({ files, to, skipped }: Result<'backups.restore'>) =>
      `Restored ${plural(files, 'file')} into ${to}${skipped ? `; ${skipped} existed already` : ''}`;
    return withReader(parts, { ...params, operation: { name: 'restore', describe } }, (reader) => {
      const { archive, place, task, context } = reader.parts;
      return exclusively(place, 'a restore', task, async () => {
        const snapshot = await reader.pick(await reader.history(), { ...params, at });
        const { paths = [], folder } = params;
        const day = new Date(snapshot.at).toLocaleDateString('sv');
        context.log.write(
          `Restoring ${paths.join(', ') || 'all files'} from ${place}, snapshot ${shortId(snapshot.id)}\n`,
        );
        const order = {
          snapshot,
          listing: await reader.list(snapshot),
          wanted: new Map(paths.map((typed) => [typed, reader.meanings(typed, folder, snapshot.roots)])),
          to: resolveUserPath(params.to, folder),
          fresh: params.newFolder ? `Restored from ${day}` : undefined,
        };
        return { ...(await restore(archive, order, task)), snapshot: snapshot.id, at: iso(snapshot.at) };
      });
    });
  },

  'backups.progress': ({ engine }, { token }) => ({
    progress: engine.operations.active.find((operation) => operation.token === token)?.progress ?? null,
  }),

  'backups.stop'({ engine }, { token }) {
    engine.operations.cancel((operation) => operation.token === token);
    return null;
  },
};
