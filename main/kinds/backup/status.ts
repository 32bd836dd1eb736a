import type { StoredWork } from '../kind.js';
import { type LeftOutView, leftOutViews, unacknowledged } from './left-out.js';
import type { BackupTool } from './places.js';
import { type Accident, type RepositoryKey, recordOf } from './state.js';

const PLOTTED = 60;

/** How a backup's repository stood after its last run. */
export interface BackupView {
  /** The step or hook that makes it, or null where it is the job's own work. */
  step: string | null;
  to: string;
  with: BackupTool;
  verifiedAt: string | null;
  bytes: number | null;
  snapshots: number | null;
  files: number | null;
  /** Why the last verification failed. */
  fault: string | null;
  /** Set while a smaller source waits to be accepted. */
  shrunk: { from: number; to: number } | null;
  /** The repository is on the disk of a source. */
  sharesDisk: boolean;
  accidents: Pick<Accident, 'code' | 'folders' | 'files'>[];
  /** What the last run has left out, and how many more there were. */
  leftOut: LeftOutView[];
  moreLeftOut: number;
  /** Those of them that could not be read, and are not acknowledged. */
  unreadable: string[];
  /** Of its last snapshots, oldest first: the size of their files, and what each added to the repository. */
  sizes: { at: string; files: number; bytes: number; addedBytes: number }[];
}

export interface BackupFields {
  /** When its backup was last proven to restore. Of several, that is the one proven longest ago. */
  verifiedAt: string | null;
}

export interface BackupDetails {
  /** The first of `backups`. */
  backup: BackupView | null;
  backups: BackupView[];
  /** It is from an earlier restic or borg recipe, and could be a `backup` job. */
  convertible: boolean;
}

function viewOf({ step, value, state }: StoredWork<RepositoryKey>): BackupView {
  const record = recordOf(state, value);
  const { bytes = null, snapshots = null, fault = null, sound, small, sharesDisk = false } = record;
  return {
    step: step || null,
    to: value.to,
    with: value.with,
    verifiedAt: record.verifiedAt === undefined ? null : new Date(record.verifiedAt).toISOString(),
    bytes,
    snapshots,
    files: (small ?? sound)?.files ?? null,
    fault,
    shrunk: small && sound ? { from: sound.files, to: small.files } : null,
    sharesDisk,
    accidents: (record.accidents ?? []).flatMap(({ code, folders, files, isUndone }) =>
      isUndone ? [] : { code, folders, files },
    ),
    leftOut: leftOutViews(record.leftOut ?? []),
    moreLeftOut: record.moreLeftOut ?? 0,
    unreadable: unacknowledged(record),
    sizes: (record.sizes ?? []).slice(-PLOTTED).map((size) => ({
      at: new Date(size.at).toISOString(),
      files: size.files,
      bytes: size.bytes,
      addedBytes: size.added,
    })),
  };
}

export function backupFields(works: StoredWork<RepositoryKey>[]): BackupFields {
  const times = works.map(({ state, value }) => recordOf(state, value).verifiedAt ?? 0);
  const [oldest] = times.sort((one, other) => one - other);
  return { verifiedAt: oldest ? new Date(oldest).toISOString() : null };
}

export function backupDetails(works: StoredWork<RepositoryKey>[]): Omit<BackupDetails, 'convertible'> {
  const backups = works.map(viewOf);
  return { backup: backups[0] ?? null, backups };
}
