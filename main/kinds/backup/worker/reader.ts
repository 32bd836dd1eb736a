import { LullError, badInput } from '../../../base/errors.js';
import { resolveUserPath } from '../../../base/paths.js';
import { toIso } from '../../../base/units.js';
import { NO_REPOSITORY } from '../../../catalog/tools/tool.js';
import type { Task } from '../../../engine/index.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { Choice, SnapshotView } from '../contract/views.js';
import type { Retain } from '../retention.js';
import type { RepositoryRecord } from '../state.js';
import { choiceLines } from '../words/index.js';
import type { Catalog } from './catalog.js';
import { type Selection, backupsIn, byId, lastBefore, selectionOf } from './choice.js';
import { History, markOf } from './history.js';
import type { Recent } from './recent.js';
import type { Archive, Snapshot } from './repository.js';
import { meaningsOf } from './restore.js';
import { type ToolContext, failedWith } from './tool-runner.js';
import { archivePath, isAtOrUnder } from './trees/paths.js';
import type { Version } from './trees/queries.js';
import { WorkFailure } from '../../../catalog/problems.js';

export interface ReaderParts {
  archive: Archive;
  catalog: Catalog;
  recent?: Recent;
  place: string;
  task: Task;
  context: ToolContext;
  /** Read anew each time, since a call may wait for a run that changes it. */
  record(): RepositoryRecord;
  computer?: string;
  /** The folders of the job that it is opened for. */
  folders?: string[];
  /** The id or the name of the backup that the user has chosen. */
  backup?: string;
  retain?: Retain;
  /** Its name, where the job has a list of them. */
  destination?: string;
  /** All of its snapshots are the job's, and may change. */
  isCopy?: boolean;
}

/** What the user has said of the snapshot that is wanted. `folder` is what a relative path counts from. */
interface Wish {
  snapshot?: string;
  at?: number;
  paths?: string[];
  folder?: string;
}

function viewOf(history: History, snapshot: Snapshot): SnapshotView {
  const { id, key, doubt } = snapshot;
  const size = history.record.sizes?.find((one) => one.key === key);
  const sound = history.isSound(snapshot);
  return {
    id,
    at: new Date(snapshot.at).toISOString(),
    host: snapshot.host ?? null,
    name: snapshot.job ?? null,
    folders: snapshot.roots,
    files: size?.files ?? null,
    bytes: size?.bytes ?? null,
    own: history.isOwn(snapshot),
    sound,
    doubt: sound ? null : (doubt ?? null),
    uncounted: !sound && !doubt && history.uncounted.includes(snapshot),
    held: history.isHeld(snapshot),
    keptAs: null,
  };
}

/** An archive as a person looks through it. */
export class BackupReader {
  constructor(readonly parts: ReaderParts) {}

  /** Reading waits only for a tool that cannot be read while it writes. */
  reading<T>(read: () => Promise<T>): Promise<T> {
    const { archive, place, task } = this.parts;
    return archive.readsBesideWriter ? read() : exclusively(place, 'a look at the backup', task, read);
  }

  /** A server has no index to look at, so there the recent list serves only a call that names one of it by its id. */
  private async snapshots(named: string | undefined): Promise<Snapshot[]> {
    const { archive, recent, task } = this.parts;
    const digest =
      archive.index && (await callSubprocess('backup.digestOfNames', archive.index, { signal: task.signal }));
    const { listed } = recent ?? {};
    const isGood = archive.index
      ? digest && digest === listed?.digest
      : listed?.snapshots.some(({ id }) => id === named);
    if (listed && isGood) return listed.snapshots;
    const snapshots = await archive.snapshots();
    if (recent) recent.listed = { snapshots, digest };
    return snapshots;
  }

  async history(named?: string): Promise<History> {
    const { place, computer, isCopy } = this.parts;
    const snapshots = await this.snapshots(named).catch((error: unknown) => {
      if (!failedWith(error, NO_REPOSITORY)) throw error;
      const ofJob = this.parts.record().id ? 'is its disk plugged in?' : 'the first backup makes it';
      const advice = this.parts.folders ? ofJob : 'see that each part of it is spelt right';
      throw new WorkFailure(`there is no repository at ${place}; ${advice}`, error.failure);
    });
    return new History(snapshots, isCopy ? { made: snapshots.map(markOf) } : this.parts.record(), computer);
  }

  selection(history: History): Selection {
    return selectionOf(history, { name: this.parts.backup, folders: this.parts.folders });
  }

  /** The tools tell the size of a snapshot only by listing all that is in it. */
  async withSize<View extends SnapshotView>(view: View, snapshot: Snapshot) {
    const { files, bytes } = view;
    const size =
      files === null || bytes === null ? await this.parts.catalog.measure(snapshot) : { files, bytes };
    return { ...view, ...size };
  }

  /** Describes snapshots well enough to choose one. */
  async choices(history: History, snapshots: Snapshot[]): Promise<Choice[]> {
    const backups = backupsIn(history.all);
    const choices: Choice[] = [];
    for (const snapshot of snapshots.toSorted((one, other) => other.at - one.at)) {
      const backup = backups.find((one) => one.snapshots.includes(snapshot))?.id ?? '';
      choices.push(await this.withSize({ ...viewOf(history, snapshot), backup }, snapshot));
    }
    return choices;
  }

  /** By its id, or as the last at or before a time, or else the newest that has `paths`. It never guesses. */
  async pick(history: History, { snapshot: id, at, paths = [], folder }: Wish): Promise<Snapshot> {
    if (id !== undefined) return byId(history.all, id);
    if (!history.all.length) throw new LullError('not-found', 'the repository holds no snapshot yet');
    const selection = this.selection(history);
    const { line, usual, isOneBackup } = selection;
    let found = usual;
    if (at !== undefined) found = isOneBackup ? lastBefore(history.all, selection.shown, at) : undefined;
    else if (line && paths.length) found = await this.newestWith(paths, folder, history, line);
    if (found) return found;
    const lines = choiceLines(await this.choices(history, selection.choices));
    throw new LullError(
      'failed',
      [`${this.doubtOf(selection)}. Choose one with --snapshot ID:`, ...lines].join('\n'),
    );
  }

  private doubtOf({ isOneBackup, isNoneMeant }: Selection): string {
    const { backup } = this.parts;
    if (isOneBackup) return 'the newest snapshot may not be the one that you want';
    if (!isNoneMeant) return 'this repository holds more than one backup';
    return backup ? `no backup here is named "${backup}"` : "no backup here is of this job's folders";
  }

  /** Nothing where that is in doubt: a folder may have lost files there, and a file may be one of the rewritten. */
  private async newestWith(paths: string[], folder: string | undefined, history: History, line: Snapshot[]) {
    const { catalog, task } = this.parts;
    const find = async (snapshot: Snapshot) => {
      const wanted = paths.map((typed) => this.meanings(typed, folder, snapshot.roots));
      return callSubprocess(
        'backup.select',
        { ...(await catalog.of(snapshot)), wanted },
        untilStopped(task.signal),
      );
    };
    let snapshot = line.at(-1);
    let found = snapshot && (await find(snapshot));
    const gone = paths.filter((_typed, index) => !found?.paths[index]);
    if (gone.length) {
      const holders = new Set(gone.length < paths.length ? [snapshot] : []);
      for (const typed of gone) {
        const versions = await this.versionsOf(typed, folder, line);
        holders.add(line.findLast(({ key }) => versions.has(key)));
      }
      if (holders.size > 1)
        throw badInput(
          'these were last saved in different snapshots; restore each by itself, or name a snapshot',
        );
      [snapshot] = holders;
      found = snapshot && (await find(snapshot));
    }
    if (!snapshot || !found || history.isSound(snapshot)) return snapshot;
    if (found.hasFolder) return undefined;
    return (await this.isAnyRewritten(found.chosen, snapshot, history, line)) ? undefined : snapshot;
  }

  /** Whether one differs from the last sound snapshot, in a folder that was rewritten. Only the job knows which were. */
  private async isAnyRewritten(files: string[], snapshot: Snapshot, history: History, line: Snapshot[]) {
    const sound = line.slice(0, line.indexOf(snapshot)).findLast((one) => history.isSound(one));
    if (snapshot.doubt !== 'rewritten' || !sound) return false;
    const folders = (history.record.accidents ?? []).flatMap(({ code, folders }) =>
      code === 'mass-change' ? folders : [],
    );
    for (const file of files) {
      if (folders.length && !folders.some((one) => isAtOrUnder(file, archivePath(one)))) continue;
      const versions = await this.versionsAt(file, [sound, snapshot]);
      if (versions.has(sound.key) && versions.get(sound.key)?.mark !== versions.get(snapshot.key)?.mark)
        return true;
    }
    return false;
  }

  meanings(typed: string, folder: string | undefined, roots: string[]): string[] {
    return meaningsOf(typed, resolveUserPath(typed, folder), roots, this.parts.record().realPaths);
  }

  views(history: History, snapshots: Snapshot[], retain = this.parts.retain): SnapshotView[] {
    const plan = history.plan(retain);
    return snapshots.map((snapshot) => ({
      ...viewOf(history, snapshot),
      keptAs: plan?.get(snapshot) ?? null,
    }));
  }

  /** Of `views`, those in which the file or folder is not as in the one before. */
  async changesOf(typed: string, folder: string | undefined, snapshots: Snapshot[], views: SnapshotView[]) {
    const versions = await this.versionsOf(typed, folder, snapshots);
    const inOrder = snapshots.map(({ key }) => versions.get(key));
    return views.flatMap((view, index) => {
      const version = inOrder[index];
      if (!version || version.mark === inOrder[index - 1]?.mark) return [];
      return { ...view, size: version.size, modifiedAt: toIso(version.modified || null) };
    });
  }

  /** By the keys of the snapshots. */
  private versionsAt(file: string, snapshots: Snapshot[]): Promise<Map<string, Version>> {
    const keys = snapshots.map(({ key }) => key);
    return this.parts.catalog.across(snapshots, { path: file }, (catalog) =>
      callSubprocess('backup.versionsOf', { catalog, keys, file }, untilStopped(this.parts.task.signal)),
    );
  }

  private async versionsOf(typed: string, folder: string | undefined, snapshots: Snapshot[]) {
    const roots = [...new Set(snapshots.flatMap((snapshot) => snapshot.roots))];
    for (const meaning of this.meanings(typed, folder, roots)) {
      const versions = await this.versionsAt(meaning, snapshots);
      if (versions.size) return versions;
    }
    throw new LullError(
      'not-found',
      `${typed} is in no snapshot of this backup; "lull snapshots" with --all shows any other backups here`,
    );
  }
}
