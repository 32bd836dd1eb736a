import type { Paths } from '../../../base/paths.js';
import type { Task } from '../../../engine/index.js';
import type { Platform } from '../../../platform/platform.js';
import type { SecretStore } from '../../../secrets/store.js';
import type { OneBackup } from '../destinations.js';
import { type RepositoryRecord, recordOf, withRecord } from '../state.js';
import { Catalog, cacheOf, catalogIn } from './catalog.js';
import { History } from './history.js';
import { openRepository, placeOf } from './open.js';
import type { DiskParts } from './presence.js';
import type { Repository, Snapshot } from './repository.js';
import type { ToolContext } from './tool-runner.js';
import type { Guarded } from '../../../workers/guard.js';

export interface BackupRunParts extends DiskParts, Pick<ToolContext, 'system' | 'machineId'> {
  paths: Paths;
  secrets: SecretStore;
  diskAccess: Platform['diskAccess'];
  /** Lull's set-up, which only that password opens. `savedBy` is the job and the place that it is saved for. */
  sealSetup(
    password: string,
    savedBy: { job: string; place: string },
  ): Promise<{ sealed: Buffer; unread: string[] }>;
}

/** What the steps of one run share. */
export class RunState {
  readonly repository: Repository;
  readonly place: string;
  /** All in the repository, oldest first. */
  snapshots: Snapshot[] = [];

  constructor(
    readonly spec: OneBackup,
    /** The same without the values of its secrets. */
    readonly written: OneBackup,
    readonly task: Task,
    readonly context: ToolContext & BackupRunParts & Guarded,
  ) {
    this.repository = openRepository(spec, task, context);
    this.place = placeOf(spec.to, task.work.cwd);
  }

  /** Read anew each time, since `accept` may change it during the run. */
  get record(): RepositoryRecord {
    return recordOf(this.task.recall(), this.written);
  }

  get history(): History {
    return new History(this.snapshots, this.record);
  }

  get cache(): string {
    return cacheOf(this.context.paths, this.task.jobId, this.task.step, this.record);
  }

  get catalog(): Catalog {
    return new Catalog(catalogIn(this.cache), this.repository, this.task, this.context.paths);
  }

  remember(change: RepositoryRecord): Promise<void> {
    const { written } = this;
    return this.task.remember((stored) =>
      withRecord(stored, written, { ...recordOf(stored, written), ...change }),
    );
  }

  say(line: string): void {
    this.context.log.write(`${line}\n`);
  }

  async listSnapshots(): Promise<void> {
    this.snapshots = await this.repository.snapshots();
  }
}
