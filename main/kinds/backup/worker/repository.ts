import type { Rule } from '../../../workers/exclude/rules.js';
import type { ListingFormat } from './trees/listing.js';
import type { Doubt } from '../state.js';

export interface Snapshot {
  id: string;
  /** Changes whenever what it holds does, which borg's names do not. */
  key: string;
  at: number;
  host?: string;
  /** The folders that were backed up, as the listing writes them. Empty where the tool does not say. */
  roots: string[];
  /** These four are Lull's: the series and the name of the job that made it, the mark of that run, and the user's home. */
  series?: string;
  job?: string;
  run?: string;
  home?: string;
  /** The folder in it that holds sound copies of the databases that were open. It is none of `roots`. */
  databases?: string;
  /** Where Lull's own folder was. */
  lull?: string;
  /** The bytes that its files took on their disks. */
  room?: number;
  /** Lull's set-up is in `databases` too. */
  hasSetup?: boolean;
  doubt?: Doubt;
}

/** One path, or all names that hold a text. */
export type Sought = { path: string } | { text: string };

export interface Extracting {
  /** In place of `paths`: all but these. */
  except?: string[];
  /** The tool checks all that it decrypts. This spares reading the files back besides. */
  isQuick?: boolean;
  /** Told how many links cannot be made on that disk, or by this user. */
  onLinksLeftOut?: (count: number) => void;
}

/** Something that files come back from: a repository, or the target of a `copy`. Paths in it begin with a slash. */
export interface Archive {
  format: ListingFormat;
  /** Listing it needs no lock, and so need not wait for a backup. */
  readsBesideWriter: boolean;
  /** Nor need a restore, since a backup only adds to it. */
  restoresBesideWriter: boolean;
  /** The folder on a disk whose names change whenever the snapshots do. */
  index?: string;
  /** Oldest first. */
  snapshots(): Promise<Snapshot[]>;
  /** Writes what a snapshot holds to `file`. */
  list(snapshot: Snapshot, file: string): Promise<void>;
  /** The same for what is sought, in many snapshots at once. Gives false where that is too much. */
  find?(sought: Sought, snapshots: Snapshot[], file: string): Promise<boolean>;
  /** Restores `paths`, or all if there are none, under their whole paths in the empty folder `into`. */
  extract(snapshot: Snapshot, paths: string[], into: string, options?: Extracting): Promise<void>;
}

export interface BackupOrder {
  folders: string[];
  rules: Rule[];
  /** The files that are only in a cloud. There may be very many. */
  inCloud: string[];
  label: Required<Pick<Snapshot, 'series' | 'job' | 'run' | 'home' | 'lull' | 'room'>> &
    Pick<Snapshot, 'databases' | 'hasSetup'>;
  /** The snapshot whose unchanged files need not be read again. */
  parent: Snapshot | undefined;
  /** It reads every file, to store again what a repair has removed. */
  rereads: boolean;
  bytesPerSecond: number;
  args: string[];
  /** An empty folder of Lull's. */
  scratch: string;
}

export interface Saved {
  /** Its time is a little early, and its id may be short. */
  snapshot: Snapshot;
  files: number;
  bytes: number;
  addedBytes: number;
  /** Where the tool counts them. */
  fresh?: { added: number; changed: number };
  /** The files that it could not read, or that had gone when it came to them. */
  faults: string[];
  /** A warning that is about none of those. */
  warning?: string;
}

/** All that Lull asks of a backup program. */
export interface Repository extends Archive {
  /** The free space without which it cannot even remove a snapshot. */
  spareBytes: number;
  /** What the tool says of data that is wrong or missing, and never of data that it could not get at. */
  damage: RegExp;
  /** What mends the damage that the tool has told of in `output`. `exec` gives the command line for one of its commands. */
  repairOf(output: string, exec: (command: string) => string): string;
  /** Its command that removes a dead lock. */
  unlock: string;
  /** Its id, or nothing where there is no repository. Throws for a wrong password. */
  identify(): Promise<string | undefined>;
  create(): Promise<void>;
  /** After it was opened. Throws where it is not encrypted. Gives its key to print, where only this computer has that. */
  keyToKeep?(): Promise<string | undefined>;
  backUp(order: BackupOrder): Promise<Saved>;
  /** The snapshot's id changes. */
  mark(snapshot: Snapshot, doubt: Doubt): Promise<void>;
  remove(snapshots: Snapshot[]): Promise<void>;
  /** Frees the space of what was removed, and of the unfinished backups of `series`. */
  cleanUp(series: string): Promise<void>;
  /** Checks its structure, and reads one of `shares` parts of its data. */
  check(share: number, shares: number): Promise<void>;
  size(): Promise<number>;
}

export const byTime = (one: Snapshot, other: Snapshot): number => one.at - other.at;

/** The tools count in KiB. */
export const rateOption = (option: string, bytesPerSecond: number): string[] =>
  Number.isFinite(bytesPerSecond) ? [`${option}=${Math.max(1, Math.round(bytesPerSecond / 1024))}`] : [];
