import fs from 'node:fs';
import path from 'node:path';
import { LullError, badInput } from '../../../base/errors.js';
import { resolveUserPath } from '../../../base/paths.js';
import { MINUTE } from '../../../base/units.js';
import { NO_REPOSITORY } from '../../../catalog/tools/tool.js';
import type { Task } from '../../../engine/index.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { Choice, SnapshotView } from '../contract/views.js';
import type { Retain } from '../retention.js';
import type { RepositoryRecord } from '../state.js';
import { choiceLines } from '../words.js';
import { type Selection, backupsIn, byId, lastBefore, selectionOf } from './choice.js';
import { History, markOf } from './history.js';
import type { Listing } from './listing.js';
import type { Archive, Snapshot } from './repository.js';
import { meaningsOf } from './restore.js';
import { type ToolContext, failedWith } from './tool-runner.js';

const LISTING_KEPT_MS = 5 * MINUTE;

/** The last listing of a repository's snapshot, which never changes, spares each step of browsing a run of the tool. */
let lastListing: { key: string; listing: Listing } | undefined;

/** The size of the snapshots that were last offered, by the same key. */
let lastSizes = new Map<string, { files: number; bytes: number }>();

export interface ReaderParts {
  archive: Archive;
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
  /** All of its snapshots are the job's, and may change. */
  isCopy?: boolean;
  /** The owner outlives the call, so a listing is worth keeping. */
  stays: boolean;
}

/** What the user has said of the snapshot that is wanted. `folder` is what a relative path counts from. */
interface Wish {
  snapshot?: string;
  at?: number;
  paths?: string[];
  folder?: string;
}

const viewOf = (history: History, snapshot: Snapshot): SnapshotView => ({
  id: snapshot.id,
  at: new Date(snapshot.at).toISOString(),
  host: snapshot.host ?? null,
  name: snapshot.job ?? null,
  own: history.isOwn(snapshot),
  sound: history.isSound(snapshot),
  uncounted: !history.isSound(snapshot) && !snapshot.isSmall && history.uncounted.includes(snapshot),
  keptAs: null,
});

/** An archive as a person looks through it. */
export class BackupReader {
  /** The listings that it has made, and that go when it is closed. */
  private readonly files: string[] = [];
  private readonly listings = new Map<string, Listing>();

  constructor(readonly parts: ReaderParts) {}

  /** Reading waits only for a tool that cannot be read while it writes. */
  reading<T>(read: () => Promise<T>): Promise<T> {
    const { archive, place, task } = this.parts;
    return archive.readsBesideWriter ? read() : exclusively(place, 'a look at the backup', task, read);
  }

  async history(): Promise<History> {
    const { archive, place, computer, isCopy } = this.parts;
    const snapshots = await archive.snapshots().catch((error: unknown) => {
      if (!failedWith(error, NO_REPOSITORY)) throw error;
      throw new LullError(
        'failed',
        `there is no repository at ${place}; ${this.parts.record().id ? 'is its disk plugged in?' : 'the first backup makes it'}`,
      );
    });
    return new History(snapshots, isCopy ? { made: snapshots.map(markOf) } : this.parts.record(), computer);
  }

  selection(history: History): Selection {
    return selectionOf(history, { name: this.parts.backup, folders: this.parts.folders });
  }

  /** Describes snapshots well enough to choose one. The tools tell a size only by listing all that is in it. */
  async choices(history: History, snapshots: Snapshot[]): Promise<Choice[]> {
    const backups = backupsIn(history.all);
    const sizes: typeof lastSizes = new Map();
    const choices: Choice[] = [];
    for (const snapshot of snapshots.toSorted((one, other) => other.at - one.at)) {
      const key = this.keyOf(snapshot);
      const size =
        lastSizes.get(key) ??
        (await callSubprocess(
          'backup.measure',
          await this.list(snapshot),
          untilStopped(this.parts.task.signal),
        ));
      sizes.set(key, size);
      choices.push({
        ...viewOf(history, snapshot),
        ...size,
        backup: backups.find((backup) => backup.snapshots.includes(snapshot))?.id ?? '',
        folders: snapshot.roots,
      });
    }
    lastSizes = sizes;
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

  /** Nothing for a folder whose newest snapshot has lost files: it may have lost some there. */
  private async newestWith(paths: string[], folder: string | undefined, history: History, line: Snapshot[]) {
    const find = async (snapshot: Snapshot) => {
      const { roots } = snapshot;
      const wanted = paths.map((typed) => this.meanings(typed, folder, roots));
      return callSubprocess(
        'backup.select',
        { listing: await this.list(snapshot), roots, wanted },
        untilStopped(this.parts.task.signal),
      );
    };
    let snapshot = line.at(-1);
    let found = snapshot && (await find(snapshot));
    const gone = paths.filter((_typed, index) => !found?.paths[index]);
    if (gone.length) {
      const holders = new Set(gone.length < paths.length ? [snapshot] : []);
      for (const typed of gone) {
        const versions = await this.versionsOf(typed, folder, line);
        holders.add(line.findLast(({ id }) => versions.has(id)));
      }
      if (holders.size > 1)
        throw badInput(
          'these were last saved in different snapshots; restore each by itself, or name a snapshot',
        );
      [snapshot] = holders;
      found = snapshot && (await find(snapshot));
    }
    return snapshot && found?.hasFolder && !history.isSound(snapshot) ? undefined : snapshot;
  }

  meanings(typed: string, folder: string | undefined, roots: string[]): string[] {
    return meaningsOf(typed, resolveUserPath(typed, folder), roots, this.parts.record().realPaths);
  }

  async list(snapshot: Snapshot): Promise<Listing> {
    const { archive, task, isCopy } = this.parts;
    const key = this.keyOf(snapshot);
    const made = this.listings.get(key);
    if (made) return made;
    if (lastListing?.key === key && fs.existsSync(lastListing.listing.file))
      return this.linked(lastListing.listing);
    task.setProgress({ fraction: null, text: 'Reading the snapshot' });
    const listing = { file: this.newFile(), format: archive.format };
    await archive.list(snapshot, listing.file);
    this.listings.set(key, listing);
    if (!isCopy && this.parts.stays) keepListing(key, listing);
    return listing;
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
    return views.flatMap((view, index) => {
      const version = versions.get(view.id);
      return version && version.mark !== versions.get(views[index - 1]?.id ?? '')?.mark
        ? { ...view, size: version.size }
        : [];
    });
  }

  private async versionsOf(typed: string, folder: string | undefined, snapshots: Snapshot[]) {
    const roots = [...new Set(snapshots.flatMap((snapshot) => snapshot.roots))];
    for (const meaning of this.meanings(typed, folder, roots)) {
      const versions = await this.parts.archive.versionsOf(meaning, snapshots, this.newFile());
      if (snapshots.some(({ id }) => versions.has(id))) return versions;
    }
    throw new LullError(
      'not-found',
      `${typed} is in no snapshot of this backup; "lull snapshots" with --all shows any other backups here`,
    );
  }

  private keyOf({ id, at }: Snapshot): string {
    return `${this.parts.place} ${id} ${at}`;
  }

  close(): void {
    for (const file of this.files) fs.rmSync(file, { force: true });
  }

  private newFile(): string {
    const { scratch } = this.parts.context.paths;
    fs.mkdirSync(scratch, { recursive: true, mode: 0o700 });
    const file = path.join(scratch, `listing-${crypto.randomUUID()}`);
    this.files.push(file);
    return file;
  }

  /** A name of its own for the kept listing, which another listing may replace meanwhile. */
  private linked({ file, format }: Listing): Listing {
    const own = this.newFile();
    fs.linkSync(file, own);
    return { file: own, format };
  }
}

function keepListing(key: string, { file, format }: Listing): void {
  if (lastListing) fs.rmSync(lastListing.listing.file, { force: true });
  const kept = `${file}-kept`;
  fs.linkSync(file, kept);
  lastListing = { key, listing: { file: kept, format } };
  setTimeout(() => fs.rmSync(kept, { force: true }), LISTING_KEPT_MS).unref();
}
