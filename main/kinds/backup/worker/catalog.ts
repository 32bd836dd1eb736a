import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { logError } from '../../../base/own-log.js';
import type { Paths } from '../../../base/paths.js';
import type { Task } from '../../../engine/index.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { Archive, Snapshot, Sought } from './repository.js';

/** Listing a snapshot takes about as long as the tool's own search of a few. */
const FEW = 2;

/** Where a job, or one of its steps, keeps the catalog and the surveys of one repository. */
export function cacheOf(
  { cache }: Pick<Paths, 'cache'>,
  job: number,
  step = '',
  record: { cache?: string } = {},
): string {
  const folder = path.join(
    cache,
    `${job}-${createHash('sha256')
      .update(step + (record.cache ?? ''))
      .digest('hex')
      .slice(0, 8)}`,
  );
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}

export const catalogIn = (cache: string): string => path.join(cache, 'catalog');

export function scratchFile({ scratch }: Pick<Paths, 'scratch'>, kind: 'listing' | 'catalog'): string {
  fs.mkdirSync(scratch, { recursive: true, mode: 0o700 });
  return path.join(scratch, `${kind}-${crypto.randomUUID()}`);
}

/** Windows refuses while a subprocess still has it open. A later run or the hourly pruning then removes it. */
export function removeStore(file: string): void {
  try {
    for (const ending of ['', '-wal', '-shm']) fs.rmSync(file + ending, { force: true });
  } catch (error) {
    logError(`removing ${file}`, error);
  }
}

/** What the snapshots of an archive hold. The tool lists each once, and the catalog answers from then on. */
export class Catalog {
  constructor(
    readonly file: string,
    private readonly archive: Archive,
    private readonly task: Task,
    private readonly paths: Pick<Paths, 'scratch'>,
  ) {}

  /** Names a snapshot for a query, once it is in the catalog. */
  async of(snapshot: Snapshot): Promise<{ catalog: string; key: string; roots: string[] }> {
    await this.add([snapshot]);
    return { catalog: this.file, key: snapshot.key, roots: snapshot.roots };
  }

  async measure(snapshot: Snapshot): Promise<{ files: number; bytes: number }> {
    return callSubprocess('backup.measure', await this.of(snapshot), untilStopped(this.task.signal));
  }

  async unlisted(snapshots: Snapshot[]): Promise<Snapshot[]> {
    const keys = new Set(await this.keys());
    return snapshots.filter(({ key }) => !keys.has(key));
  }

  async add(snapshots: Snapshot[]): Promise<void> {
    const { archive, task, file: catalog } = this;
    const missing = await this.unlisted(snapshots);
    for (const [index, snapshot] of missing.entries()) {
      const fraction = missing.length > 1 ? index / missing.length : null;
      task.setProgress({
        fraction,
        text: fraction === null ? 'Reading the snapshot' : 'Reading the snapshots',
      });
      const file = scratchFile(this.paths, 'listing');
      try {
        await archive.list(snapshot, file);
        const order = { catalog, snapshot, file, format: archive.format };
        await this.writing(() => callSubprocess('backup.addListing', order, untilStopped(task.signal)));
      } finally {
        fs.rmSync(file, { force: true });
      }
    }
  }

  /** Forgets all others, so that no name outlives its snapshot. */
  async keepOnly(snapshots: Snapshot[]): Promise<void> {
    const kept = new Set(snapshots.map(({ key }) => key));
    const keys = (await this.keys()).filter((key) => !kept.has(key));
    if (!keys.length) return;
    const order = { catalog: this.file, keys };
    await this.writing(() => callSubprocess('backup.forgetListings', order, untilStopped(this.task.signal)));
  }

  /** Gives `ask` a catalog that has at least what is sought, in all of these snapshots. */
  async across<T>(snapshots: Snapshot[], sought: Sought, ask: (catalog: string) => Promise<T>): Promise<T> {
    const { archive, task, paths } = this;
    if (archive.find && (await this.unlisted(snapshots)).length > FEW) {
      const file = scratchFile(paths, 'listing');
      const catalog = scratchFile(paths, 'catalog');
      task.setProgress({ fraction: null, text: 'Looking through the snapshots' });
      try {
        if (await archive.find(sought, snapshots, file)) {
          await callSubprocess('backup.addFound', { catalog, snapshots, file }, untilStopped(task.signal));
          return await ask(catalog);
        }
      } finally {
        [file, catalog].forEach(removeStore);
      }
    }
    await this.add(snapshots);
    return ask(this.file);
  }

  private async keys(): Promise<string[]> {
    if (!fs.existsSync(this.file)) return [];
    return callSubprocess('backup.listedKeys', this.file, untilStopped(this.task.signal));
  }

  private writing(write: () => Promise<void>): Promise<void> {
    return exclusively(this.file, 'another look at the backup', this.task, write);
  }
}
