import fs from 'node:fs';
import path from 'node:path';
import { LullError, badInput } from '../../base/errors.js';
import { resolveUserPath } from '../../base/paths.js';
import { MINUTE, describeTime, plural } from '../../base/units.js';
import type { RepositoryRecord } from '../../catalog/backup/memory.js';
import type { Retain } from '../../catalog/backup/retention.js';
import type { SnapshotView } from '../../contract/backups.js';
import type { Task } from '../../engine/ports.js';
import { exclusively } from '../exclusive.js';
import { History } from './history.js';
import type { Listing } from './listing.js';
import type { Archive, Snapshot } from './repository.js';
import { meaningsOf } from './restore.js';
import { isAbsent, type ToolContext } from './tool-runner.js';

const LISTING_KEPT_MS = 5 * MINUTE;

/** The last listing of a repository's snapshot, which never changes, spares each step of browsing a run of the tool. */
let lastListing: { key: string; listing: Listing } | undefined;

export interface ShelfParts {
  archive: Archive;
  place: string;
  task: Task;
  context: ToolContext;
  series?: string;
  record: RepositoryRecord;
  retain?: Retain;
  /** All of its snapshots are the job's, and may change. */
  isCopy?: boolean;
  /** The owner outlives the call, so a listing is worth keeping. */
  stays: boolean;
}

/** An archive as a person looks through it. */
export class Shelf {
  /** The listings that it has made, and that go when it is closed. */
  private readonly files: string[] = [];

  constructor(readonly parts: ShelfParts) {}

  /** Reading waits only for a tool that cannot be read while it writes. */
  reading<T>(read: () => Promise<T>): Promise<T> {
    const { archive, place, task } = this.parts;
    return archive.readsBesideWriter ? read() : exclusively(place, 'a look at the backup', task, read);
  }

  async history(): Promise<History> {
    const { archive, place, series, record } = this.parts;
    const snapshots = await archive.snapshots().catch((error: unknown) => {
      if (!isAbsent(error)) throw error;
      throw new LullError(
        'failed',
        `there is no repository at ${place}; ${record.id ? 'is its disk plugged in?' : 'the first backup makes it'}`,
      );
    });
    return new History(snapshots, series, record);
  }

  /** By its id, or as the last at or before a time, or else the usual one. */
  pick(history: History, id: string | undefined, at: number | undefined): Snapshot {
    if (id !== undefined) {
      const exact = history.all.filter((one) => one.id === id);
      const [found, another] = exact.length
        ? exact
        : history.all.filter((one) => id && one.id.startsWith(id));
      if (another) throw badInput(`several snapshots begin with "${id}"`);
      if (!found) throw new LullError('not-found', `there is no snapshot "${id}"`);
      return found;
    }
    const { usual, shown, all } = history;
    if (!usual) throw new LullError('not-found', 'the repository holds no snapshot yet');
    if (at === undefined) return usual;
    // Times are shown to the second. Before the job's own, there may be those of the recipe that it was made from.
    const isThen = (one: Snapshot) => one.at < at + 1000;
    const isOfSameFolders = (one: Snapshot) => one.roots.some((root) => usual.roots.includes(root));
    const found =
      shown.findLast((one) => one.at === at) ??
      shown.findLast(isThen) ??
      all.filter(isOfSameFolders).findLast(isThen);
    if (found) return found;
    throw new LullError(
      'not-found',
      `no snapshot is that old; the first was made ${describeTime(shown[0]?.at ?? 0, Date.now())}`,
    );
  }

  meanings(typed: string, folder: string | undefined, roots: string[]): string[] {
    return meaningsOf(typed, resolveUserPath(typed, folder), roots, this.parts.record.realPaths);
  }

  async list(snapshot: Snapshot): Promise<Listing> {
    const { archive, place, task, isCopy } = this.parts;
    const key = `${place} ${snapshot.id} ${snapshot.at}`;
    if (lastListing?.key === key && fs.existsSync(lastListing.listing.file))
      return this.linked(lastListing.listing);
    task.setProgress({ fraction: null, text: 'Reading the snapshot' });
    const listing = { file: this.newFile(), format: archive.format };
    await archive.list(snapshot, listing.file);
    if (!isCopy && this.parts.stays) keepListing(key, listing);
    return listing;
  }

  views(history: History, { all, retain = this.parts.retain }: { all?: boolean; retain?: Retain }) {
    const plan = history.plan(retain);
    return (all ? history.all : history.shown).map((snapshot): SnapshotView => ({
      id: snapshot.id,
      at: new Date(snapshot.at).toISOString(),
      host: snapshot.host ?? null,
      own: this.parts.isCopy ?? history.own.includes(snapshot),
      sound: history.isSound(snapshot),
      uncounted: !history.isSound(snapshot) && !snapshot.isSmall && history.unjudged.includes(snapshot),
      keptAs: plan?.get(snapshot) ?? null,
    }));
  }

  /** Of `views`, those in which the file or folder is not as in the one before. */
  async changesOf(typed: string, folder: string | undefined, history: History, views: SnapshotView[]) {
    const snapshots = history.all.filter(({ id }) => views.some((view) => view.id === id));
    const roots = [...new Set(snapshots.flatMap((snapshot) => snapshot.roots))];
    for (const meaning of this.meanings(typed, folder, roots)) {
      const versions = await this.parts.archive.versionsOf(meaning, snapshots, this.newFile());
      const changed = views.flatMap((view, index) => {
        const version = versions.get(view.id);
        return version && version.mark !== versions.get(views[index - 1]?.id ?? '')?.mark
          ? { ...view, size: version.size }
          : [];
      });
      if (changed.length) return changed;
    }
    throw new LullError('not-found', `${typed} is in none of the ${plural(views.length, 'snapshot')}`);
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
