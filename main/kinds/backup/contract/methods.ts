import type { Progress } from '../../../catalog/tools/tool.js';
import { type Fields, takes } from '../../../contract/method.js';
import type { JobView } from '../../../contract/views.js';
import type { JobSpec } from '../../../engine/index.js';
import { RETAIN_RULES } from '../retention.js';
import type { Choice, SavedFile, SnapshotView } from './views.js';

const jobSource = (f: Fields) => ({ job: f.jobRef, step: f.words.optional() });

const asking = (f: Fields) => ({
  source: f.either([
    f.object(jobSource(f)),
    f.object({ repository: f.words.min(1), password: f.words.min(1) }),
  ]),
  /** Picks one of a repository's backups, by its id or its job's name. */
  backup: f.words.min(1).optional(),
  /** What a relative path counts from. */
  folder: f.words.optional(),
  /** Any text of the caller's choice, which lets it follow and stop the call. */
  token: f.words.optional(),
});

export const backupReading = {
  /**
   * Oldest first: those of the backup that is meant, or with `all` of each one. `retain` is a preview. `usual` is what a
   * restore takes; where it would have to guess, or with `all`, there are `choices`. `backups` counts the repository's.
   */
  'backups.snapshots': takes((f) => ({
    ...asking(f),
    path: f.words.min(1).optional(),
    all: f.yesNo,
    retain: f.partialRecord(f.oneOf(RETAIN_RULES), f.count).optional(),
  })).gives<{ snapshots: SnapshotView[]; usual: string | null; choices: Choice[]; backups: number }>(),
  /** What is in one folder of a snapshot, or with `search` all whose name holds that. `top` is where its files begin. */
  'backups.files': takes((f) => ({
    ...asking(f),
    ...f.partial({ snapshot: f.words, at: f.words, inside: f.words, search: f.words }),
  })).gives<{ snapshot: string; top: string; files: SavedFile[]; more: number }>(),
  /** `skipped` counts the files that were there already. With `newFolder`, they go into a new folder inside `to`. */
  'backups.restore': takes((f) => ({
    ...asking(f),
    ...f.partial({ snapshot: f.words, at: f.words, paths: f.list(f.words.min(1)).max(1000) }),
    to: f.words.min(1),
    newFolder: f.yesNo,
  })).gives<{ files: number; to: string; skipped: number; snapshot: string; at: string }>(),
  'backups.progress': takes((f) => ({ token: f.words })).gives<{ progress: Progress | null }>(),
  'backups.stop': takes((f) => ({ token: f.words })).gives<null>(),
};

export const backupUpkeep = {
  'backups.verify': takes((f) => ({ ...jobSource(f), token: f.words.optional() })).gives<{
    verifiedAt: string;
    message: string;
  }>(),
  /** Accepts a smaller source; or with `newRepository`, that the repository has gone or is another. */
  'backups.accept': takes((f) => ({ ...jobSource(f), newRepository: f.yesNo })).gives<JobView>(),
  /** Makes a `backup` job of one from an earlier restic or borg recipe. */
  'backups.convert': takes((f) => ({ job: f.jobRef, dryRun: f.yesNo })).gives<{ definition: JobSpec }>(),
  /** What recovery needs, to print. It does not hold the password. */
  'backups.sheet': takes(jobSource).gives<{ text: string }>(),
};
