import { type Json, isObject } from '../../base/data.js';
import type { BackupSpec } from '../work/backup.js';

/* What a backup job remembers from run to run. Times are wall-clock milliseconds. */

export type Counted = { at: number; files: number };

export type RepositoryRecord = {
  /** The repository's own id, by which another in its place is noticed. */
  id?: string;
  /** The snapshot that the next one is compared with. */
  sound?: Counted;
  /** The newest snapshot, while it has less than half the files of `sound`. It holds back `retain`. */
  small?: Counted;
  /** The times of the small snapshots that were accepted. */
  accepted?: number[];
  /** A snapshot of this job that is newer was left by a crash, and has not been counted yet. */
  judgedUpTo?: number;
  verifiedAt?: number;
  /** Why the last verification failed. Each run verifies until one passes. */
  fault?: string;
  /** Counts the verifications that have passed, to pick the share of the data that is read next. */
  verifications?: number;
  /** Snapshots were removed, and their space may not be free yet. */
  owesCleanUp?: boolean;
  /** The size of the whole repository, and the number of this job's snapshots, after the last run. */
  bytes?: number;
  snapshots?: number;
  /** Where each folder of `from` really was, by its absolute path. */
  realPaths?: Record<string, string>;
  sharesDisk?: boolean;
};

export type BackupMemory = {
  /** Marks this job's snapshots in any repository. It is random, so no other job or machine has it. */
  series?: string;
  repositories?: Record<string, RepositoryRecord>;
};

type Target = Pick<BackupSpec, 'to' | 'with'>;

const keyOf = (spec: Target): string => `${spec.with} ${spec.to}`;

export const memoryOf = (stored: Json | undefined): BackupMemory => (isObject(stored) ? stored : {});

export const recordOf = (stored: Json | undefined, spec: Target): RepositoryRecord =>
  memoryOf(stored).repositories?.[keyOf(spec)] ?? {};

export function withRecord(stored: Json | undefined, spec: Target, record: RepositoryRecord): BackupMemory {
  const { series, repositories } = memoryOf(stored);
  return { series, repositories: { ...repositories, [keyOf(spec)]: record } };
}

/** Every warning about a smaller source begins with this, and stands last among a run's warnings. */
export const SMALLER_SOURCE = 'the source has shrunk';
