import type { BackupTool } from '../places.js';

/** `step` picks one of a job's steps or hooks, where several are backups. */
export type JobSource = { job: number | string; step?: string };

/** Where files come back from: a `backup` or `copy` job, or a repository that no job knows. */
export type BackupSource = JobSource | { repository: string; password: string };

export interface SnapshotView {
  id: string;
  at: string;
  host: string | null;
  /** Of the job that made it, where that was Lull's. */
  name: string | null;
  /** Made by this job on this machine. */
  own: boolean;
  /** False where it had far fewer files than the one before, and that was not accepted. */
  sound: boolean;
  /** A crash came before its files were counted, so it is not `sound` until the next run has done that. */
  uncounted: boolean;
  /** Why `retain` keeps it. It is empty for one that the next run removes, and null where `retain` does not apply. */
  keptAs: string[] | null;
  /** Where a path was asked for: its size in this snapshot. */
  size?: number;
}

/** A snapshot that a restore could mean, with all that tells it from the others. */
export interface Choice extends SnapshotView {
  /** The id of its backup. */
  backup: string;
  folders: string[];
  files: number;
  bytes: number;
}

export interface SavedFile {
  path: string;
  isFolder: boolean;
  size: number;
  modifiedAt: string | null;
}

/** A repository that a recipe has met. */
export interface FoundBackup {
  place: string;
  tool: BackupTool;
  snapshots: number;
  /** What is in it. */
  words: string;
}
