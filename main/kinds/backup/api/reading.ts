import type { Handlers } from '../../../api/handler.js';
import type { KindParts } from '../../../api/kind.js';
import { LullError } from '../../../base/errors.js';
import type { Params, Result } from '../../../contract/methods.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import type { SnapshotView } from '../contract/views.js';
import { backupsIn, choicesIn } from '../worker/choice.js';
import type { History } from '../worker/history.js';
import type { BackupReader } from '../worker/reader.js';
import type { Snapshot } from '../worker/repository.js';
import { isAtOrUnder, parentOfAll } from '../worker/trees/paths.js';
import { estimate } from './estimate.js';
import { withReader } from './open.js';
import { restoreFiles, restoreHeld, timeOf } from './restoring.js';

async function withSizes(reader: BackupReader, snapshots: Snapshot[], views: SnapshotView[]) {
  await reader.parts.catalog.add(snapshots.filter((_one, index) => views[index]?.files === null));
  const sized: SnapshotView[] = [];
  for (const [index, snapshot] of snapshots.entries())
    sized.push(await reader.withSize(views[index] as SnapshotView, snapshot));
  return sized;
}

/** `snapshots` are oldest first. */
async function search(
  reader: BackupReader,
  snapshots: Snapshot[],
  { search: text = '', inside, folder }: Params<'backups.files'>,
): Promise<Result<'backups.files'>> {
  const { catalog, task } = reader.parts;
  const roots = [...new Set(snapshots.flatMap((one) => one.roots))];
  const top = roots.length ? parentOfAll(roots) : '/';
  const meanings = inside ? reader.meanings(inside, folder, roots) : ['/'];
  // A typed path may also be read from the root, which would be all of it.
  const folders = meanings.filter(
    (one) => !meanings.some((other) => other !== one && isAtOrUnder(other, one)),
  );
  const question = { snapshots: snapshots.toReversed(), text, folders, hidden: top };
  const found = await catalog.across(snapshots, { text }, (file) =>
    callSubprocess('backup.search', { ...question, catalog: file }, untilStopped(task.signal)),
  );
  return { snapshot: snapshots.at(-1)?.id ?? '', top, ...found };
}

/** The one before it of the same backup. */
function predecessorOf({ line, all }: History, snapshot: Snapshot): Snapshot | undefined {
  const ofBackup = backupsIn(all).find(({ snapshots }) => snapshots.includes(snapshot))?.snapshots ?? [];
  const inOrder = line.includes(snapshot) ? line : ofBackup;
  return inOrder[inOrder.indexOf(snapshot) - 1];
}

/** Those of the one backup that is meant, oldest first. Looking does no harm, so it does not matter which is in doubt. */
function snapshotsMeant(reader: BackupReader, history: History): Snapshot[] | undefined {
  if (history.line.length && reader.parts.backup === undefined) return history.line;
  const { shown, isOneBackup } = reader.selection(history);
  return isOneBackup ? shown : undefined;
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
        const known = reader.views(history, listed, retain);
        const views = params.sizes && path === undefined ? await withSizes(reader, listed, known) : known;
        const doubtful = usual ? [] : choices;
        const offered = all ? choicesIn(history, backups) : doubtful;
        return {
          snapshots: path === undefined ? views : await reader.changesOf(path, folder, listed, views),
          usual: usual?.id ?? null,
          choices: path === undefined ? await reader.choices(history, offered) : [],
          backups: backups.length,
          destination: reader.parts.destination,
        };
      }),
    ),

  async 'backups.files'(parts, params) {
    const at = await timeOf(parts, params.at);
    return withReader(parts, params, (reader) =>
      reader.reading(async () => {
        const { snapshot: id, inside, folder } = params;
        const { catalog, task } = reader.parts;
        const history = await reader.history(id);
        const ofBackup =
          params.search && id === undefined && at === undefined && snapshotsMeant(reader, history);
        if (ofBackup) return search(reader, ofBackup, params);
        const snapshot = await reader.pick(history, { snapshot: id, at });
        if (params.search) return search(reader, [snapshot], params);
        const meanings = inside ? reader.meanings(inside, folder, snapshot.roots) : undefined;
        const question = { ...(await catalog.of(snapshot)), inside: meanings };
        const found = await callSubprocess('backup.browse', question, untilStopped(task.signal));
        if (!found) throw new LullError('not-found', `${inside} is not in this snapshot`);
        return { snapshot: snapshot.id, ...found };
      }),
    );
  },

  async 'backups.changes'(parts, params) {
    const at = await timeOf(parts, params.at);
    return withReader(parts, params, (reader) =>
      reader.reading(async () => {
        const { catalog, task } = reader.parts;
        const history = await reader.history(params.snapshot);
        const newest =
          (params.snapshot ?? at) === undefined ? snapshotsMeant(reader, history)?.at(-1) : undefined;
        const snapshot = newest ?? (await reader.pick(history, { snapshot: params.snapshot, at }));
        const before = predecessorOf(history, snapshot);
        await catalog.add(before ? [before, snapshot] : [snapshot]);
        const question = { ...(await catalog.of(snapshot)), before: before?.key };
        const changes = await callSubprocess('backup.changes', question, untilStopped(task.signal));
        return { ...changes, snapshot: snapshot.id, before: before?.id ?? null };
      }),
    );
  },

  'backups.restore': restoreFiles,
  'backups.restoreHeld': restoreHeld,
  'backups.estimate': estimate,

  'backups.progress': ({ engine }, { token }) => ({
    progress: engine.operations.active.find((operation) => operation.token === token)?.progress ?? null,
  }),

  'backups.stop'({ engine }, { token }) {
    engine.operations.cancel((operation) => operation.token === token);
    return null;
  },
};
