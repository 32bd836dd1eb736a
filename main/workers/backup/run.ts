import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { LullError } from '../../base/errors.js';
import { logged } from '../../base/own-log.js';
import { resolveUserPath } from '../../base/paths.js';
import { shellWord } from '../../base/quote.js';
import { describeSize, plural } from '../../base/units.js';
import {
  type RepositoryRecord,
  SMALLER_SOURCE,
  memoryOf,
  recordOf,
  withRecord,
} from '../../catalog/backup/memory.js';
import { isRemote } from '../../catalog/backup/places.js';
import { type BackupSpec, verifyInterval } from '../../catalog/work/backup.js';
import { SHARES_DISK } from '../../contract/describe-backup.js';
import type { Outcome } from '../../engine/life/run.js';
import type { Task } from '../../engine/ports.js';
import { exclusively } from '../exclusive.js';
import type { Guarded } from '../guard.js';
import type { Worker } from '../worker.js';
import { apart } from './apart.js';
import { exclusionRules } from './exclusions.js';
import type { Source, Target } from './folders.js';
import { History } from './history.js';
import { openRepository, placeOf } from './open.js';
import { type Repository, type Saved, type Snapshot, archivePath } from './repository.js';
import { withScratch } from './scratch.js';
import { recoveryNote } from './sheet.js';
import { type ToolContext, ToolFailure } from './tool-runner.js';
import { verify } from './verify.js';

/** A disk with less than this part free is about to be full. */
const LOW_SPACE = 0.05;
const DISK_FULL = /no space left on device|Insufficient free space|not enough space on the disk/i;

/** Throws where the repository is not the one that the job has been using. */
export function insistOnSame(
  id: string | undefined,
  record: RepositoryRecord,
  job: string,
  place: string,
): void {
  if (record.id === undefined || id === record.id) return;
  const what = id
    ? `the repository at ${place} is not the one that this job used`
    : `the repository at ${place} has gone`;
  throw new ToolFailure(
    `${what}. Put it back, or go on without it: lull accept ${shellWord(job)} --new-repository`,
    'fatal',
  );
}

const namesOf = (roots: string[]): string =>
  roots
    .map((root) => path.posix.basename(root))
    .sort()
    .join('/');

/** One run of a `backup` job: a snapshot, its proof where that is due, and then `retain`. */
class BackupRun {
  private readonly repository: Repository;
  private readonly place: string;
  private snapshots: Snapshot[] = [];

  constructor(
    private readonly spec: BackupSpec,
    /** The same without the values of its secrets. */
    private readonly written: BackupSpec,
    private readonly task: Task,
    private readonly context: ToolContext,
  ) {
    this.repository = openRepository(spec, task, context);
    this.place = placeOf(spec.to, task.work.cwd);
  }

  async perform(): Promise<Outcome> {
    const { spec, task } = this;
    const folders = spec.from.map((folder) => resolveUserPath(folder, task.work.cwd));
    const sources = await apart('inspectSources', folders, task.signal);
    const target = await this.inspectTarget();
    await this.open(target);
    await this.noteFolders(sources, target);
    const saved = await this.backUp(sources, target).catch((error: unknown) => this.makeRoomAfter(error));
    const proof = await this.proveIfDue();
    const { fault, sound, small } = this.record;
    if (fault) return { result: 'failed', fatal: true, message: fault };
    const removed = await this.retain();
    await this.remember({ bytes: await this.repository.size(), snapshots: this.history.own.length });
    const shrunk =
      small &&
      `${SMALLER_SOURCE} from ${sound?.files} files to ${small.files}, so older snapshots are all kept. Restore what is missing, or say that it is intended: lull accept ${shellWord(task.job)}`;
    const warnings = [saved.warning, await this.warnOfSpace(saved), shrunk];
    return {
      result: 'succeeded',
      message: [
        saved.summary,
        proof && 'proven to restore',
        removed && `${plural(removed, 'old snapshot')} removed`,
      ]
        .filter(Boolean)
        .join('; '),
      warning: warnings.filter(Boolean).join('; ') || undefined,
      output: { files: saved.files, addedBytes: saved.addedBytes, removed, verified: proof },
    };
  }

  /** Read anew each time, since `accept` may change it during the run. */
  private get record(): RepositoryRecord {
    return recordOf(this.task.recall(), this.written);
  }

  private get series(): string {
    return memoryOf(this.task.recall()).series ?? '';
  }

  private get history(): History {
    return new History(this.snapshots, this.series, this.record);
  }

  private remember(change: RepositoryRecord): Promise<void> {
    return this.task.remember(withRecord(this.task.recall(), this.written, { ...this.record, ...change }));
  }

  private say(line: string): void {
    this.context.log.write(`${line}\n`);
  }

  private async inspectTarget(): Promise<Target | undefined> {
    return isRemote(this.place) ? undefined : apart('inspectTarget', this.place, this.task.signal);
  }

  private async open(target: Target | undefined): Promise<void> {
    const { repository, place, task } = this;
    let id = await repository.identify();
    insistOnSame(id, this.record, task.job, place);
    if (this.record.id) return;
    if (!id) {
      if (!isRemote(place) && !target)
        throw new LullError('failed', `there is no folder ${path.dirname(place)} to make the repository in`);
      await repository.create();
      id = await repository.identify();
    }
    const { series = randomBytes(6).toString('hex'), repositories = {} } = memoryOf(task.recall());
    // The job may know it from another place.
    const known = Object.values(repositories).findLast((record) => record.id === id);
    await task.remember(withRecord({ series, repositories }, this.written, { ...known, id }));
  }

  private async noteFolders(sources: Source[], target: Target | undefined): Promise<void> {
    const sharesDisk = sources.some(({ device }) => device === target?.device);
    if (sharesDisk) this.say(SHARES_DISK);
    const realPaths = Object.fromEntries(sources.map((source) => [source.path, source.real]));
    await this.remember({ sharesDisk, realPaths: { ...this.record.realPaths, ...realPaths } });
    if (!target) return;
    const note = { place: target.real, text: recoveryNote(this.spec.with, this.place) };
    await apart('writeNote', note, this.task.signal).catch(logged('writing the note beside a repository'));
  }

  private async backUp(sources: Source[], target: Target | undefined): Promise<Saved> {
    const { repository, series } = this;
    const folders = [...new Set(sources.map(({ real }) => real))];
    const skipped = [...(target ? [target.real] : []), this.context.paths.scratch];
    const rules = [
      ...exclusionRules(sources, this.spec.exclude),
      ...skipped.map((folder) => ({ folder, glob: [] })),
    ];
    const saved = await repository.backUp({ folders, rules, series });
    this.snapshots = await repository.snapshots();
    const made = this.history.own.find(({ id }) => id.startsWith(saved.id));
    if (!made) throw new LullError('failed', 'the snapshot that was just made is not in the repository');
    if (!saved.files) {
      await repository.remove([made]);
      throw new LullError('failed', `no file was saved: ${saved.warning ?? 'all are left out by "exclude"'}`);
    }
    await this.inheritCount(folders);
    const leftByCrash = this.history.unjudged.filter((one) => one !== made);
    for (const snapshot of leftByCrash) await this.judge(snapshot, await this.count(snapshot));
    await this.judge(made, saved.files);
    return saved;
  }

  /** On a full disk no run would get as far as `retain`, so keeping fewer snapshots would not help. */
  private async makeRoomAfter(error: unknown): Promise<never> {
    if (!(error instanceof ToolFailure && DISK_FULL.test(error.output))) throw error;
    this.snapshots = await this.repository.snapshots();
    const removed = await this.retain().catch(logged('making room for a backup', 0));
    throw removed
      ? new ToolFailure(`the backup's disk was full; ${plural(removed, 'old snapshot')} removed`, 'retry')
      : new ToolFailure(
          `the backup's disk is full; make room, or keep fewer snapshots (${error.message})`,
          'fatal',
        );
  }

  private count(snapshot: Snapshot): Promise<number> {
    return withScratch(this.context.paths, async (scratch) => {
      const listing = { file: path.join(scratch, 'listing'), format: this.repository.format };
      await this.repository.list(snapshot, listing.file);
      return apart('countFiles', listing, this.task.signal);
    });
  }

  /** A new computer's first snapshot is compared with the last that the old one made of such folders. */
  private async inheritCount(folders: string[]): Promise<void> {
    if (this.record.sound) return;
    const names = namesOf(folders.map(archivePath));
    const earlier = this.snapshots.findLast(
      (one) => one.series !== this.series && !one.isSmall && namesOf(one.roots) === names,
    );
    if (earlier) await this.remember({ sound: { at: earlier.at, files: await this.count(earlier) } });
  }

  private async judge(snapshot: Snapshot, files: number): Promise<void> {
    const { sound, judgedUpTo = -Infinity } = this.record;
    const counted = { at: snapshot.at, files };
    const isSmall = files < (sound?.files ?? 1) / 2;
    if (isSmall) await this.remember({ small: counted });
    if (isSmall && !snapshot.isSmall) {
      await this.repository.markSmall(snapshot);
      this.snapshots = await this.repository.snapshots();
    }
    await this.remember({
      judgedUpTo: Math.max(judgedUpTo, snapshot.at),
      ...(!isSmall && { sound: counted, small: undefined }),
    });
  }

  private async proveIfDue(): Promise<boolean> {
    const { fault, verifiedAt = -Infinity } = this.record;
    const interval = verifyInterval(this.spec);
    if (!fault && (!interval || Math.abs(Date.now() - verifiedAt) < interval)) return false;
    const { words, change } = await verify(
      this.repository,
      this.history.usual,
      this.record,
      this.task,
      this.context,
    );
    this.say(`Verification: ${words}`);
    await this.remember(change);
    return !change.fault;
  }

  private async retain(): Promise<number> {
    const plan = [...(this.history.plan(this.spec.retain) ?? [])];
    const expired = plan.flatMap(([snapshot, rules]) => (rules.length ? [] : snapshot));
    if (expired.length) {
      await this.remember({ owesCleanUp: true });
      await this.repository.remove(expired);
      this.snapshots = this.snapshots.filter((one) => !expired.includes(one));
    }
    if (this.record.owesCleanUp) {
      await this.repository.cleanUp(this.series);
      await this.remember({ owesCleanUp: undefined });
    }
    return expired.length;
  }

  private async warnOfSpace({ addedBytes }: Saved): Promise<string | undefined> {
    const target = await this.inspectTarget();
    // A first snapshot says nothing of how much the next will add.
    const next = this.history.own.length > 1 ? 2 * addedBytes : 0;
    if (
      !target?.total ||
      target.free - this.repository.spareBytes >= Math.max(LOW_SPACE * target.total, next)
    )
      return undefined;
    return `the backup's disk is nearly full, with ${describeSize(target.free)} free; make room, or keep fewer snapshots`;
  }
}

export const runBackup: Worker<ToolContext & Guarded> = async (task, context) => {
  const spec = task.work.backup;
  if (!spec || !context.written.backup) throw new Error('this is no backup');
  const run = new BackupRun(spec, context.written.backup, task, context);
  try {
    return await exclusively(placeOf(spec.to, task.work.cwd), 'a backup', task, () => run.perform());
  } catch (error) {
    if (!(error instanceof ToolFailure)) throw error;
    const result = error.kind === 'retry' ? 'retry' : 'failed';
    return { result, message: error.message, fatal: error.kind === 'fatal' || undefined };
  }
};
