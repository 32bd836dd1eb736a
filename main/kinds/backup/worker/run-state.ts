import type { Paths } from '../../../base/paths.js';
import type { Task } from '../../../engine/index.js';
import type { SecretStore } from '../../../secrets/store.js';
import type { BackupSpec } from '../definition.js';
import { type RepositoryRecord, recordOf, withRecord } from '../state.js';
import { Catalog, cacheOf, catalogIn } from './catalog.js';
import { History } from './history.js';
import { openRepository, placeOf } from './open.js';
import type { DiskParts } from './presence.js';
import type { Repository, Snapshot } from './repository.js';
import type { ToolContext } from './tool-runner.js';

export interface BackupRunParts extends DiskParts, Pick<ToolContext, 'system' | 'machineId'> {
  paths: Paths;
  secrets: SecretStore;
}

/** What the steps of one run share. */
export class RunState {
  readonly repository: Repository;
  readonly place: string;
  /** All in the repository, oldest first. */
  snapshots: Snapshot[] = [];

  constructor(
    readonly spec: BackupSpec,
    /** The same without the values of its secrets. */
    readonly written: BackupSpec,
    readonly task: Task,
    readonly context: ToolContext & BackupRunParts,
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
    return cacheOf(this.context.paths, this.task.jobId, this.task.step);
  }

  get catalog(): Catalog {
    return new Catalog(catalogIn(this.cache), this.repository, this.task, this.context.paths);
  }

  remember(change: RepositoryRecord): Promise<void> {
    return this.task.remember(withRecord(this.task.recall(), this.written, { ...this.record, ...change }));
  }

  say(line: string): void {
    this.context.log.write(`${line}\n`);
  }

  async listSnapshots(): Promise<void> {
    this.snapshots = await this.repository.snapshots();
  }
}
