import type { BackupTool } from '../places.js';

/** Where files come back from: a `backup` or `copy` job, or a repository that no job knows. */
export type BackupSource = { job: number | string } | { repository: string; password: string };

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

/** How a backup job's repository stood after its last run. */
export interface BackupView {
  bytes: number | null;
  snapshots: number | null;
  files: number | null;
  /** Why the last verification failed. */
  fault: string | null;
  /** Set while a smaller source waits to be accepted. */
  shrunk: { from: number; to: number } | null;
  /** The repository is on the disk of a source. */
  sharesDisk: boolean;
}

/** A repository that a recipe has met. */
export interface FoundBackup {
  place: string;
  tool: BackupTool;
  snapshots: number;
  /** What is in it. */
  words: string;
}
