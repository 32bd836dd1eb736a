import { type FieldTypes, type Json, fieldsOf } from '../../base/data.js';
import type { BackupTool } from './places.js';

/* What a backup job remembers from run to run. Times are wall-clock milliseconds. */

/** `isForeign`: another job or computer has made that snapshot. `lasting` leaves out what comes and goes, like builds. */
export type Counted = { at: number; files: number; lasting?: number; isForeign?: boolean };

/** Why a snapshot is marked in the repository: it lacks a folder of the one before, or most files, or has some rewritten. */
export const DOUBTS = ['incomplete', 'small', 'rewritten'] as const;
export type Doubt = (typeof DOUBTS)[number];

/** What has befallen some folders since the snapshot with the mark `held`. */
export type Accident = {
  code: 'folder-vanished' | 'mass-change' | 'mount-away' | 'folder-unreadable';
  folders: string[];
  files: number;
  held: string;
  /** It is of a whole source. */
  isOfSource?: boolean;
  /** Its files have been put back, which the next run will see. */
  isUndone?: boolean;
};

export type LeftOutReason =
  'unreadable' | 'unfinished' | 'share' | 'cloud' | 'cache' | 'excluded' | 'socket' | 'repository' | 'lull';
export type LeftOut = { path: string; reason: LeftOutReason };

/** `key` is that of its snapshot. `added` is what the run has added to the repository. */
export type SnapshotSize = { key: string; at: number; files: number; bytes: number; added: number };

/** Its files are probably all there, and only out of reach. So no restore is needed. */
export const isOutOfReach = ({ code }: Pick<Accident, 'code'>): boolean =>
  code === 'mount-away' || code === 'folder-unreadable';

/** What a run saw before its snapshot. `tree` is that of the sources, in `file`. */
export type StoredSurvey = {
  file: string;
  tree: string;
  files: number;
  lasting: number;
  mounts: string[];
  unreadable: string[];
};

export type RepositoryRecord = {
  /** The repository's own id, by which another in its place is noticed. */
  id?: string;
  /** Tells this job's snapshots on this computer from the others in the repository. It is random. */
  series?: string;
  /** The machine id of the computer that made those of `made`. */
  computer?: string;
  /** The marks of the snapshots that this job has made here, in order. `retain` removes no others. */
  made?: string[];
  /** Those that it had made before Lull's folder came to this computer. */
  inherited?: string[];
  /** Those whose files have yet to be counted. */
  uncounted?: string[];
  /** Where the repository's disk was mounted. */
  mount?: string;
  /** The snapshot that the next one is compared with. */
  sound?: Counted;
  /** The newest snapshot, while it has far fewer files than `sound`. It holds back `retain`. */
  small?: Counted;
  accidents?: Accident[];
  /** The time of the newest snapshot, while that is in doubt. */
  doubtedAt?: number;
  /** The times of the snapshots in doubt that were accepted. */
  accepted?: number[];
  /** Before 0.3, in place of `uncounted`: the time of the last snapshot that was counted. */
  judgedUpTo?: number;
  verifiedAt?: number;
  /** Why the last verification failed. Each run verifies until one passes. */
  fault?: string;
  /** Counts the verifications that have passed, to pick the share of the data that is read next. */
  verifications?: number;
  /** Snapshots were removed, and their space may not be free yet. */
  owesCleanUp?: boolean;
  /** About how much the removed snapshots have left to free. */
  unusedBytes?: number;
  /** The size of the whole repository, and the number of this job's snapshots, after the last run. */
  bytes?: number;
  snapshots?: number;
  /** Where each folder of `from` really was, by its absolute path. */
  realPaths?: Record<string, string>;
  sharesDisk?: boolean;
  /** The disks and shares inside the sources that it saves. */
  mounts?: string[];
  /** By the mark of their run: those of the last snapshot, and of the held ones. */
  surveys?: Record<string, StoredSurvey>;
  sizes?: SnapshotSize[];
  /** What the last run has left out, and how many more there were. */
  leftOut?: LeftOut[];
  moreLeftOut?: number;
  /** The unreadable files that the user goes on without. */
  acknowledged?: string[];
};

export type BackupMemory = {
  /** Before 0.3, one series served all of a job's repositories. */
  series?: string;
  repositories?: Record<string, RepositoryRecord>;
};

/** What tells a job's repositories apart. */
export interface RepositoryKey {
  to: string;
  with: BackupTool;
}

const keyOf = (spec: RepositoryKey): string => `${spec.with} ${spec.to}`;

const RECORD_FIELDS: FieldTypes<RepositoryRecord> = {
  id: 'string',
  series: 'string',
  computer: 'string',
  made: 'list',
  inherited: 'list',
  uncounted: 'list',
  mount: 'string',
  sound: 'object',
  small: 'object',
  accepted: 'list',
  judgedUpTo: 'number',
  verifiedAt: 'number',
  fault: 'string',
  verifications: 'number',
  owesCleanUp: 'boolean',
  bytes: 'number',
  snapshots: 'number',
  realPaths: 'object',
  sharesDisk: 'boolean',
  accidents: 'list',
  doubtedAt: 'number',
  unusedBytes: 'number',
  mounts: 'list',
  surveys: 'object',
  sizes: 'list',
  leftOut: 'list',
  moreLeftOut: 'number',
  acknowledged: 'list',
};

export function memoryOf(stored: Json | undefined): BackupMemory {
  const { series, repositories = {} } = fieldsOf<BackupMemory>(stored, {
    series: 'string',
    repositories: 'object',
  });
  const records = Object.entries(repositories).map(
    ([key, record]) => [key, fieldsOf<RepositoryRecord>(record, RECORD_FIELDS)] as const,
  );
  return { series, repositories: Object.fromEntries(records) };
}

export const placeOfKey = (key: string): string => key.slice(key.indexOf(' ') + 1);

export function recordOf(stored: Json | undefined, spec: RepositoryKey): RepositoryRecord {
  const { series, repositories } = memoryOf(stored);
  const record = repositories?.[keyOf(spec)] ?? {};
  return record.made ? record : { series, ...record };
}

export function withRecord(
  stored: Json | undefined,
  spec: RepositoryKey,
  record: RepositoryRecord,
): BackupMemory {
  const { series, repositories } = memoryOf(stored);
  return { series, repositories: { ...repositories, [keyOf(spec)]: record } };
}

/** Keeps the record under another key, for the day that its repository is back. */
export function withoutRepository(stored: Json | undefined, spec: RepositoryKey): BackupMemory {
  const { series, repositories: { [keyOf(spec)]: record, ...others } = {} } = memoryOf(stored);
  return { series, repositories: { ...others, ...(record?.id && { [`${record.id} ${spec.to}`]: record }) } };
}

/** The job may know a repository from another place. Its record then moves to this one. */
export function withRepository(stored: Json | undefined, spec: RepositoryKey, id: string): BackupMemory {
  const { series, repositories = {} } = memoryOf(stored);
  const records = Object.entries(repositories);
  const known = records.findLast(([, record]) => record.id === id)?.[1];
  const others = Object.fromEntries(records.filter(([, record]) => record.id !== id));
  return { series, repositories: { ...others, [keyOf(spec)]: { ...known, id } } };
}
