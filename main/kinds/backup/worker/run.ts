import os from 'node:os';
import path from 'node:path';
import { LullError, messageOf } from '../../../base/errors.js';
import { logged } from '../../../base/own-log.js';
import { resolveUserPath } from '../../../base/paths.js';
import { plural } from '../../../base/units.js';
import { type FailureCause, WorkFailure } from '../../../catalog/problems.js';
import { DISK_FULL } from '../../../catalog/tools/tool.js';
import type { Outcome, Task } from '../../../engine/index.js';
import { mountOf } from '../../../platform/shares.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { noteOpened } from '../../../secrets/passwords.js';
import { soleReference } from '../../../secrets/references.js';
import type { SecretStore } from '../../../secrets/store.js';
import { exclusionRules } from '../../../workers/exclude/rules.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { Guarded } from '../../../workers/guard.js';
import type { Worker } from '../../../workers/worker.js';
import { type BackupSpec, verifyInterval } from '../definition.js';
import { isRemote } from '../places.js';
import { type RepositoryRecord, recordOf, withRecord, withRepository } from '../state.js';
import { SHARES_DISK } from '../words.js';
import { isOfFolders } from './choice.js';
import type { Source, Target } from './folders.js';
import { History, markOf, newMark } from './history.js';
import { openRepository, placeOf } from './open.js';
import { withRemedyForPassword } from './password.js';
import { type DiskParts, diskAway, identify, isDiskAway } from './presence.js';
import { type BackupOrder, type Repository, type Saved, type Snapshot, archivePath } from './repository.js';
import { withScratch } from './scratch.js';
import { recoveryNote } from './sheet.js';
import { type ToolContext, failedWith } from './tool-runner.js';
import { DAMAGED, verify } from './verify.js';
import { shrinkingOf, warningsAfter } from './warnings.js';

export interface BackupRunParts extends DiskParts {
  secrets: SecretStore;
  machineId(): Promise<string | undefined>;
}

type Context = ToolContext & BackupRunParts;

/** A snapshot with a lesser part of the files of the one before is small. A new computer may well have half of them. */
const LEAST_OF_OWN = 0.5;
const LEAST_OF_FOREIGN = 0.9;
const NO_SOURCE: FailureCause = {
  code: 'missing-source',
  summary: 'a folder is missing or empty, so no snapshot was made',
  remedy: 'edit',
};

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
    private readonly context: Context,
  ) {
    this.repository = openRepository(spec, task, context);
    this.place = placeOf(spec.to, task.work.cwd);
  }

  async perform(): Promise<Outcome> {
    const { spec, task } = this;
    const folders = spec.from.map((folder) => resolveUserPath(folder, task.work.cwd));
    // Under "Run anyway" no need has held it back.
    const away = await this.context.awayAmong(isRemote(this.place) ? folders : [...folders, this.place]);
    if (away) throw diskAway(away);
    const sources = await callSubprocess('backup.inspectSources', folders, { signal: task.signal }).catch(
      (error: unknown) => {
        if (!(error instanceof LullError && error.code === 'not-found')) throw error;
        throw new WorkFailure(error.message, NO_SOURCE, 'fatal');
      },
    );
    const target = await this.inspectTarget();
    if (task.isTrial) return this.rehearse(target);
    await this.open(target);
    await this.noteFolders(sources, target);
    return this.save(sources, target).catch(async (error: unknown) => {
      if (task.signal.aborted || !(await isDiskAway(this.place, this.record, this.context))) throw error;
      // The retry waits for the disk.
      throw diskAway(this.place, 'retry');
    });
  }

  private async save(sources: Source[], target: Target | undefined): Promise<Outcome> {
    const saved = await this.backUp(sources, target).catch((error: unknown) => this.makeRoomAfter(error));
    const { isProven, obstacle } = await this.proveIfDue();
    const { fault } = this.record;
    if (fault)
      return {
        result: 'failed',
        fatal: true,
        message: fault,
        failure: DAMAGED,
        warnings: shrinkingOf(this.record),
      };
    // What has stopped the proof would stop these too.
    const removed = obstacle ? 0 : await this.retain();
    const bytes = obstacle ? this.record.bytes : await this.repository.size();
    await this.remember({ bytes, snapshots: this.history.own.length });
    const warnings = warningsAfter({
      record: this.record,
      leftOut: saved.warning,
      obstacle,
      target: await this.inspectTarget(),
      spareBytes: this.repository.spareBytes,
      // A first snapshot says nothing of how much the next will add.
      nextBytes: this.history.own.length > 1 ? 2 * saved.addedBytes : 0,
    });
    return {
      result: 'succeeded',
      message: [
        saved.summary,
        isProven && 'proven to restore',
        removed && `${plural(removed, 'old snapshot')} removed`,
      ]
        .filter(Boolean)
        .join('; '),
      warnings: [...warnings],
      output: { files: saved.files, addedBytes: saved.addedBytes, removed, verified: isProven },
    };
  }

  /** A test run leaves no snapshot, since no job would ever remove it. */
  private async rehearse(target: Target | undefined): Promise<Outcome> {
    const isThere = (await this.repository.identify()) !== undefined;
    if (!isThere) this.insistOnFolder(target);
    const found = isThere ? 'the password opens the repository' : 'the first run will make the repository';
    return {
      result: 'succeeded',
      message: `the folders are there, and ${found}; a test run makes no snapshot`,
    };
  }

  private insistOnFolder(target: Target | undefined): void {
    if (!isRemote(this.place) && !target)
      throw new LullError(
        'failed',
        `there is no folder ${path.dirname(this.place)} to make the repository in`,
      );
  }

  /** Read anew each time, since `accept` may change it during the run. */
  private get record(): RepositoryRecord {
    return recordOf(this.task.recall(), this.written);
  }

  private get history(): History {
    return new History(this.snapshots, this.record);
  }

  private remember(change: RepositoryRecord): Promise<void> {
    return this.task.remember(withRecord(this.task.recall(), this.written, { ...this.record, ...change }));
  }

  private say(line: string): void {
    this.context.log.write(`${line}\n`);
  }

  private async inspectTarget(): Promise<Target | undefined> {
    return isRemote(this.place)
      ? undefined
      : callSubprocess('backup.inspectTarget', this.place, { signal: this.task.signal });
  }

  private async open(target: Target | undefined): Promise<void> {
    const { repository, place, task, record, written, context } = this;
    let id = await identify(repository, { place, record }, context);
    const isNew = id === undefined;
    if (isNew) {
      this.insistOnFolder(target);
      await repository.create();
      id = await repository.identify();
    }
    if (id === undefined) throw new LullError('failed', 'the repository that was just made is not there');
    if (!record.id) await task.remember(withRepository(task.recall(), written, id));
    this.snapshots = isNew ? [] : await repository.snapshots();
    const secret = soleReference(written.password);
    if (secret)
      await noteOpened(context.secrets, secret, this.spec.password, id, written.to).catch(
        logged(`noting what the secret ${secret} opens`),
      );
  }

  private async noteFolders(sources: Source[], target: Target | undefined): Promise<void> {
    const sharesDisk = sources.some(({ device }) => device === target?.device);
    if (sharesDisk) this.say(SHARES_DISK);
    const realPaths = Object.fromEntries(sources.map((source) => [source.path, source.real]));
    const mount = target && mountOf(target.real, await this.context.mounts())?.place;
    await this.remember({ sharesDisk, mount, realPaths: { ...this.record.realPaths, ...realPaths } });
    if (!target) return;
    const note = { place: target.real, text: recoveryNote(this.spec.with, this.place) };
    await callSubprocess('backup.writeNote', note, { signal: this.task.signal }).catch(
      logged('writing the note beside a repository'),
    );
  }

  /** The run is on record before its snapshot exists, so that a crash leaves none that nobody owns. */
  private async newLabel(): Promise<BackupOrder['label']> {
    const { record, strangers } = new History(this.snapshots, this.record, await this.context.machineId());
    const { made = [], uncounted = [] } = record;
    const series = strangers.length ? newMark() : (record.series ?? newMark());
    const run = newMark();
    await this.remember({ ...record, series, made: [...made, run], uncounted: [...uncounted, run] });
    return { series, run, job: this.task.job, home: archivePath(os.homedir()) };
  }

  private async backUp(sources: Source[], target: Target | undefined): Promise<Saved> {
    const { repository } = this;
    const folders = [...new Set(sources.map(({ real }) => real))];
    const skipped = [...(target ? [target.real] : []), this.context.paths.scratch];
    const rules = [
      ...exclusionRules(sources, this.spec.exclude),
      ...skipped.map((folder) => ({ folder, glob: [] })),
    ];
    const label = await this.newLabel();
    const saved = await repository.backUp({ folders, rules, label });
    this.snapshots = await repository.snapshots();
    const { own, uncounted } = this.history;
    const made = own.find(({ run }) => run === label.run);
    if (!made) throw new LullError('failed', 'the snapshot that was just made is not in the repository');
    if (!saved.files) {
      await repository.remove([made]);
      throw new LullError('failed', `no file was saved: ${saved.warning ?? 'all are left out by "exclude"'}`);
    }
    await this.inheritCount(folders);
    for (const snapshot of uncounted)
      await this.judge(snapshot, snapshot === made ? saved.files : await this.count(snapshot));
    return saved;
  }

  /** On a full disk no run would get as far as `retain`, so keeping fewer snapshots would not help. */
  private async makeRoomAfter(error: unknown): Promise<never> {
    if (!failedWith(error, DISK_FULL)) throw error;
    const removed = await this.retain().catch(logged('making room for a backup', 0));
    const failure = { code: DISK_FULL.code, summary: "the backup's disk is full", remedy: 'edit' };
    if (removed)
      throw new WorkFailure(
        `the backup's disk was full; ${plural(removed, 'old snapshot')} removed`,
        failure,
        'retry',
      );
    throw new WorkFailure(
      `${failure.summary}; make room, or keep fewer snapshots (${error.message})`,
      failure,
      'fatal',
    );
  }

  private count(snapshot: Snapshot): Promise<number> {
    return withScratch(this.context.paths, async (scratch) => {
      const listing = { file: path.join(scratch, 'listing'), format: this.repository.format };
      await this.repository.list(snapshot, listing.file);
      return (await callSubprocess('backup.measure', listing, untilStopped(this.task.signal))).files;
    });
  }

  /** A new computer's first snapshot is compared with the last that the old one made of such folders. */
  private async inheritCount(folders: string[]): Promise<void> {
    if (this.record.sound) return;
    const { history } = this;
    const isSimilar = isOfFolders(folders);
    const earlier = this.snapshots.findLast((one) => !history.isOwn(one) && !one.isSmall && isSimilar(one));
    if (earlier)
      await this.remember({ sound: { at: earlier.at, files: await this.count(earlier), isForeign: true } });
  }

  private async judge(snapshot: Snapshot, files: number): Promise<void> {
    const { sound } = this.record;
    const counted = { at: snapshot.at, files };
    const isSmall = files < (sound?.files ?? 1) * (sound?.isForeign ? LEAST_OF_FOREIGN : LEAST_OF_OWN);
    if (isSmall) await this.remember({ small: counted });
    if (isSmall && !snapshot.isSmall) {
      await this.repository.markSmall(snapshot);
      this.snapshots = await this.repository.snapshots();
    }
    await this.remember({
      uncounted: this.record.uncounted?.filter((mark) => mark !== markOf(snapshot)),
      ...(!isSmall && { sound: counted, small: undefined }),
    });
  }

  /** `obstacle` is why a proof that was due could not be made. */
  private async proveIfDue(): Promise<{ isProven: boolean; obstacle?: string }> {
    const { repository, record, task, context } = this;
    const interval = verifyInterval(this.spec);
    const isDue = interval > 0 && Math.abs(Date.now() - (record.verifiedAt ?? -Infinity)) >= interval;
    if (!record.fault && !isDue) return { isProven: false };
    const { lastSound, own } = this.history;
    try {
      const pick = () => Promise.resolve(lastSound ?? own.at(-1));
      const { words, change } = await verify(repository, pick, record, task, context);
      this.say(`Verification: ${words}`);
      await this.remember(change);
      return { isProven: !change.fault };
    } catch (error) {
      if (task.signal.aborted) throw error;
      this.say(`Verification was cut short: ${messageOf(error)}`);
      return { isProven: false, obstacle: messageOf(error) };
    }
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
      await this.repository.cleanUp(this.record.series ?? '');
      await this.remember({ owesCleanUp: undefined });
    }
    return expired.length;
  }
}

export const runBackup: Worker<Context & Guarded> = async (task, context) => {
  const spec = task.work.backup;
  const written = context.written.backup;
  if (!spec || !written) throw new Error('this is no backup');
  const run = new BackupRun(spec, written, task, context);
  try {
    return await exclusively(placeOf(spec.to, task.work.cwd), 'a backup', task, () => run.perform());
  } catch (error) {
    throw withRemedyForPassword(error, written, context.secrets);
  }
};
