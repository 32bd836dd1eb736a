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
  | 'unreadable'
  | 'unfinished'
  | 'share'
  | 'cloud'
  | 'cache'
  | 'excluded'
  | 'socket'
  | 'system'
  | 'repository'
  | 'lull'
  | 'secrets';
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
  /** Tells its folder in the cache from those of the job's other repositories. */
  cache?: string;
  /** The last run that has made a snapshot here, and when that was. */
  lastRun?: { id: number; at: number };
  /** What its files took on their disks then, which for a sparse one is less than its size. */
  room?: number;
  /** It has come back to its place after another. */
  takesTurns?: boolean;
  /** Accidents that the user has accepted while it was away. Its next run sees them too. */
  forgiven?: Pick<Accident, 'code' | 'folders'>[];
  /** Since when old snapshots could not be removed, and at how many runs. */
  removalPutOff?: { since: number; tries: number; why: string };
  /** Of a borg repository whose key is only on this computer. The password encrypts it. */
  paperKey?: string;
};

export type BackupMemory = {
  /** Before 0.3, one series served all of a job's repositories. */
  series?: string;
  repositories?: Record<string, RepositoryRecord>;
  /** By place: a digest of what the sheet that was last printed says of it. */
  sheet?: Record<string, string>;
};

/** What tells a job's repositories apart. */
export interface RepositoryKey {
  to: string;
  with: BackupTool;
  others?: string[];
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
  cache: 'string',
  lastRun: 'object',
  room: 'number',
  takesTurns: 'boolean',
  forgiven: 'list',
  removalPutOff: 'object',
  paperKey: 'string',
};

export function memoryOf(stored: Json | undefined): BackupMemory {
  const { repositories = {}, ...rest } = fieldsOf<BackupMemory>(stored, {
    series: 'string',
    repositories: 'object',
    sheet: 'object',
  });
  const records = Object.entries(repositories).map(
    ([key, record]) => [key, fieldsOf<RepositoryRecord>(record, RECORD_FIELDS)] as const,
  );
  return { ...rest, repositories: Object.fromEntries(records) };
}

export const lastSnapshotOf = ({ lastRun, sizes, sound }: RepositoryRecord): number | undefined =>
  lastRun?.at ?? sizes?.at(-1)?.at ?? sound?.at;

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
  const memory = memoryOf(stored);
  return { ...memory, repositories: { ...memory.repositories, [keyOf(spec)]: record } };
}

/** Changes the record of each repository, also of those that are not at their place. */
export function withEachRecord(
  stored: Json | undefined,
  change: (record: RepositoryRecord) => RepositoryRecord,
): BackupMemory {
  const { repositories = {}, ...rest } = memoryOf(stored);
  const changed = Object.entries(repositories).map(
    ([key, record]) => [key, { ...record, ...change(record) }] as const,
  );
  return { ...rest, repositories: Object.fromEntries(changed) };
}

/** Keeps the record under another key, for the day that its repository is back. */
export function withoutRepository(stored: Json | undefined, spec: RepositoryKey): BackupMemory {
  const { repositories: { [keyOf(spec)]: record, ...others } = {}, ...rest } = memoryOf(stored);
  return { ...rest, repositories: { ...others, ...(record?.id && { [`${record.id} ${spec.to}`]: record }) } };
}

/** The repositories that the job has had at this place before the present one. */
export const earlierAt = (stored: Json | undefined, { to }: RepositoryKey): RepositoryRecord[] =>
  Object.entries(memoryOf(stored).repositories ?? {}).flatMap(([key, record]) =>
    key === `${record.id} ${to}` ? record : [],
  );

/** The job may know a repository from another place. Its record then moves to this one, unless it is a copy of another destination. */
export function withRepository(stored: Json | undefined, spec: RepositoryKey, id: string): BackupMemory {
  const { repositories = {}, ...rest } = memoryOf(stored);
  const records = Object.entries(repositories);
  const [key = '', known] =
    records.findLast(([one, record]) => record.id === id && placeOfKey(one) === spec.to) ??
    records.findLast(([, record]) => record.id === id) ??
    [];
  const stays = (one: string) => spec.others?.includes(placeOfKey(one));
  const kept = records.filter(([one, record]) => record.id !== id || stays(one));
  const isNew = !known || stays(key);
  // What cannot be read is the same for each repository.
  const acknowledged = [...new Set(records.flatMap(([, record]) => record.acknowledged ?? []))];
  const record = {
    ...known,
    id,
    acknowledged,
    ...(isNew && { cache: crypto.randomUUID(), surveys: undefined }),
  };
  return { ...rest, repositories: { ...Object.fromEntries(kept), [keyOf(spec)]: record } };
}

/** For disks that take turns: the one with this id is now at the place. */
export function withTurnOf(stored: Json | undefined, spec: RepositoryKey, id: string): BackupMemory {
  const leaving = withRecord(stored, spec, { ...recordOf(stored, spec), takesTurns: true });
  const memory = withRepository(withoutRepository(leaving, spec), spec, id);
  return withRecord(memory, spec, { ...recordOf(memory, spec), takesTurns: true });
}

/** Another computer knows the same repositories, and has made none of their snapshots. */
export function carriedState(stored: Json | undefined): BackupMemory {
  const records = Object.entries(memoryOf(stored).repositories ?? {}).map(([key, record]) => {
    const { id, made = [], inherited = [], accepted, takesTurns, realPaths, paperKey, lastRun } = record;
    const carried = {
      id,
      made: [],
      inherited: [...inherited, ...made],
      accepted,
      takesTurns,
      realPaths,
      paperKey,
    };
    return [
      key,
      { ...carried, cache: crypto.randomUUID(), lastRun: lastRun && { ...lastRun, id: 0 } },
    ] as const;
  });
  return { repositories: Object.fromEntries(records) };
}
