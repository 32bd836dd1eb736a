import type { LeftOutView } from '../left-out.js';
import type { BackupTool } from '../places.js';
import type { Doubt } from '../state.js';
import type { JobView } from '../../../contract/views.js';

/** `step` picks one of a job's steps or hooks, where several are backups, and `destination` one of its destinations. */
export type JobSource = { job: number | string; step?: string; destination?: string };

/** A place on a server, with the variables that get a tool into it. */
export type Server = { place: string; env: Record<string, string> };

/** Where files come back from: a `backup` or `copy` job, or a repository that no job knows. */
export type BackupSource = JobSource | RepositorySource;
export type RepositorySource = { repository: string; password: string; env?: Server['env'] };

export interface SnapshotView {
  id: string;
  at: string;
  host: string | null;
  /** Of the job that made it, where that was Lull's. */
  name: string | null;
  /** Those that were backed up. */
  folders: string[];
  /** Null where Lull has not counted them, and was not asked to. */
  files: number | null;
  bytes: number | null;
  /** Made by this job on this machine. */
  own: boolean;
  /** False where it was made after an accident or with far fewer files, and that was not accepted. */
  sound: boolean;
  /** Why it is not `sound`, where it is marked. */
  doubt: Doubt | null;
  /** It is the last from before an accident, and stays until the user accepts that. */
  held: boolean;
  /** A crash came before its files were counted, so it is not `sound` until the next run has done that. */
  uncounted: boolean;
  /** Why `retain` keeps it. It is empty for one that the next run removes, and null where `retain` does not apply. */
  keptAs: string[] | null;
  /** Where a path was asked for: its size in this snapshot, and its own time. */
  size?: number;
  modifiedAt?: string | null;
}

/** A snapshot that a restore could mean, with all that tells it from the others. */
export interface Choice extends SnapshotView {
  /** The id of its backup. */
  backup: string;
  files: number;
  bytes: number;
}

export interface SavedFile {
  path: string;
  isFolder: boolean;
  size: number;
  modifiedAt: string | null;
  /** In a search: the newest snapshot that has it. */
  snapshot?: string;
}

/** A snapshot beside the one before. `folders` are those with the most bytes in new and changed files. */
export interface Changes {
  added: number;
  changed: number;
  removed: number;
  folders: { path: string; bytes: number }[];
}

/** A file or folder that takes much room, with the largest inside it. */
export interface Portion {
  path: string;
  bytes: number;
  isFolder: boolean;
  inside: Portion[];
}

export interface Estimate {
  files: number;
  bytes: number;
  largest: Portion[];
  leftOut: LeftOutView[];
  moreLeftOut: number;
  /** What the repository has yet to take, before the tool compresses it. */
  neededBytes: number;
  /** On the repository's disk. Both are null for a server, and for a disk that is away. */
  freeBytes: number | null;
  fits: boolean | null;
}

export interface Restored {
  files: number;
  to: string;
  snapshot: string;
  at: string;
  /** The files that were in the way, and stayed. The first thousand are named. */
  skipped: number;
  skippedPaths: string[];
  /** In place: those that were just as saved, and those that differed and have another name now. */
  unchanged: number;
  keptBeside: number;
  keptPaths: string[];
  /** Those that cannot be made on that disk, or by this user. */
  linksLeftOut: number;
}

/** A repository that a recipe has met. */
export interface FoundBackup {
  place: string;
  tool: BackupTool;
  snapshots: number;
  /** What is in it. */
  words: string;
}

/** With `isHostKeyNew` nothing else has been tried: the user must first say that this is the server's key. */
export interface ServerTest {
  hostKey: string | null;
  isHostKeyNew: boolean;
  hasRepository: boolean;
}

/** A `blank` is a line to write on. */
export type SheetLine =
  | { heading: string }
  | { text: string }
  | { label: string; value: string }
  | { blank: string }
  | { code: string[] };

export interface Sheet {
  title: string;
  lines: SheetLine[];
  /** All of it, to print from a terminal. */
  text: string;
}

/** What a recovery would bring back. */
export interface RecoveryPlan {
  snapshot: string;
  at: string;
  host: string | null;
  files: number;
  bytes: number;
  /** Where each of the folders that were backed up was, and where it goes. */
  folders: { from: string; to: string; isOutside: boolean }[];
  /** An earlier recovery of it was stopped, and has brought a part back. */
  isBegun: boolean;
  /** Why the files do not fit, if they do not. */
  tooLittleRoom: string | null;
  /** Null where the snapshot has none, or it cannot be opened, which `setupFault` then says. */
  setup: { jobs: string[]; channels: string[]; secrets: number; links: number } | null;
  setupFault: string | null;
  /** The set-up was saved under another password, which `earlierPassword` gives. */
  needsEarlierPassword: boolean;
  /** Where else the job backed up to. Lull has not looked there, since nothing from a backup runs unasked. */
  otherPlaces: string[];
}

export interface Recovered {
  /** Those that are at their places now. */
  files: number;
  /** All are paused, unless they had ended or were here already. */
  jobs: JobView[];
  /** What is not back, or does not work yet, each in a sentence. */
  missing: string[];
  /** The names of the jobs that were paused on the old computer too. */
  pausedBefore: string[];
  otherPlaces: RecoveryPlan['otherPlaces'];
  /** False where the repository is damaged. */
  isWhole: boolean;
  snapshot: string;
  at: string;
}
