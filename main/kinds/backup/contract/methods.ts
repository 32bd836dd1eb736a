import type { Progress } from '../../../catalog/tools/tool.js';
import type { JobView } from '../../../contract/views.js';
import type { JobSpec } from '../../../engine/spec.js';
import type { Retain } from '../retention.js';
import type { BackupSource, Choice, JobSource, SavedFile, SnapshotView } from './views.js';

type Method<Params, Result> = { params: Params; result: Result };

/**
 * `backup` picks one of a repository's backups, by its id or its job's name. `folder` is what a relative path counts from.
 * A `token` of the caller's choice lets it follow and stop the call.
 */
type Asking = { source: BackupSource; backup?: string; folder?: string; token?: string };

export interface BackupMethods {
  /**
   * Oldest first: those of the backup that is meant, or with `all` of each one. `retain` is a preview. `usual` is what a
   * restore takes; where it would have to guess, or with `all`, there are `choices`. `backups` counts the repository's.
   */
  'backups.snapshots': Method<
    Asking & { path?: string; all?: boolean; retain?: Retain },
    { snapshots: SnapshotView[]; usual: string | null; choices: Choice[]; backups: number }
  >;
  /** What is in one folder of a snapshot, or with `search` all whose name holds that. `top` is where its files begin. */
  'backups.files': Method<
    Asking & { snapshot?: string; at?: string; inside?: string; search?: string },
    { snapshot: string; top: string; files: SavedFile[]; more: number }
  >;
  /** `skipped` counts the files that were there already. With `newFolder`, they go into a new folder inside `to`. */
  'backups.restore': Method<
    Asking & { paths?: string[]; to: string; snapshot?: string; at?: string; newFolder?: boolean },
    { files: number; to: string; skipped: number; snapshot: string; at: string }
  >;
  'backups.verify': Method<JobSource & { token?: string }, { verifiedAt: string; message: string }>;
  'backups.progress': Method<{ token: string }, { progress: Progress | null }>;
  'backups.stop': Method<{ token: string }, null>;
  /** Accepts a smaller source; or with `newRepository`, that the repository has gone or is another. */
  'backups.accept': Method<JobSource & { newRepository?: boolean }, JobView>;
  /** Makes a `backup` job of one from an earlier restic or borg recipe. */
  'backups.convert': Method<{ job: number | string; dryRun?: boolean }, { definition: JobSpec }>;
  /** What recovery needs, to print. It does not hold the password. */
  'backups.sheet': Method<JobSource, { text: string }>;
}
