import type { BackupTool } from '../places.js';
import type { Rule } from '../../../workers/exclude/rules.js';

/** A copy's listing is written as restic's is. */
export type ListingFormat = 'restic' | 'borg';

export interface Snapshot {
  id: string;
  at: number;
  host?: string;
  /** The folders that were backed up, as the listing writes them. Empty where the tool does not say. */
  roots: string[];
  /** These four are Lull's: the series and the name of the job that made it, the mark of that run, and the user's home. */
  series?: string;
  job?: string;
  run?: string;
  home?: string;
  /** Marked in the repository as far smaller than the one before it. */
  isSmall: boolean;
}

/** Something that files come back from: a repository, or the target of a `copy`. Paths in it begin with a slash. */
export interface Archive {
  format: ListingFormat;
  /** Reading it needs no lock, and so need not wait for a backup. */
  readsBesideWriter: boolean;
  /** Oldest first. */
  snapshots(): Promise<Snapshot[]>;
  /** Writes what a snapshot holds to `file`. */
  list(snapshot: Snapshot, file: string): Promise<void>;
  /** For each snapshot that has `path`: its size there, and a mark that differs where it does. */
  versionsOf(path: string, snapshots: Snapshot[], file: string): Promise<Map<string, Version>>;
  /** Restores `paths`, or all if there are none, under their whole paths in the empty folder `into`. */
  extract(snapshot: Snapshot, paths: string[], into: string): Promise<void>;
}

export interface Version {
  mark: string;
  size: number;
}

export interface BackupOrder {
  folders: string[];
  rules: Rule[];
  label: Required<Pick<Snapshot, 'series' | 'job' | 'run' | 'home'>>;
}

export interface Saved {
  files: number;
  addedBytes: number;
  summary: string;
  warning?: string;
}

/** All that Lull asks of a backup program. */
export interface Repository extends Archive {
  /** The free space without which it cannot even remove a snapshot. */
  spareBytes: number;
  /** What the tool says of data that is wrong or missing, and never of data that it could not get at. */
  damage: RegExp;
  /** Its id, or nothing where there is no repository. Throws for a wrong password. */
  identify(): Promise<string | undefined>;
  create(): Promise<void>;
  backUp(order: BackupOrder): Promise<Saved>;
  /** The snapshot's id changes. */
  markSmall(snapshot: Snapshot): Promise<void>;
  remove(snapshots: Snapshot[]): Promise<void>;
  /** Frees the space of what was removed, and of the unfinished backups of `series`. */
  cleanUp(series: string): Promise<void>;
  /** Checks its structure, and reads one of `shares` parts of its data. */
  check(share: number, shares: number): Promise<void>;
  size(): Promise<number>;
}

export interface Address {
  with: BackupTool;
  /** An absolute path, or a place on a server. */
  to: string;
  password: string;
}

/** A path as a listing writes it. restic makes a Windows drive the first folder. */
export const archivePath = (file: string): string =>
  /^[a-z]:[\\/]/i.test(file) ? `/${file.replace(':', '').replaceAll('\\', '/')}`.replace(/\/$/, '') : file;

export const byTime = (one: Snapshot, other: Snapshot): number => one.at - other.at;
