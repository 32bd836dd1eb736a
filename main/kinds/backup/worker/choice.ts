import os from 'node:os';
import path from 'node:path';
import { LullError, badInput } from '../../../base/errors.js';
import { describeTime } from '../../../base/units.js';
import { type History, isFromFuture } from './history.js';
import { type Snapshot, byTime } from './repository.js';
import { archivePath, isAtOrUnder } from './trees/paths.js';

/* Which snapshot a restore means. Where more than one could be meant, the user chooses. */

/** All that one job on one computer has put into a repository. */
export interface Backup {
  id: string;
  /** Oldest first, and never none. */
  snapshots: Snapshot[];
}

/** Without Lull's mark, the host and the folders tell one backup from another. */
export function backupsIn(all: Snapshot[]): Backup[] {
  const backups = new Map<string, Backup>();
  for (const snapshot of all) {
    const key = snapshot.series ?? JSON.stringify([snapshot.host, snapshot.roots.toSorted()]);
    const backup = backups.get(key) ?? { id: snapshot.series ?? snapshot.id, snapshots: [] };
    backups.set(key, backup);
    backup.snapshots.push(snapshot);
  }
  return [...backups.values()];
}

const IN_USUAL_HOME = /^((\/(var\/)?home|(\/\w)?\/Users)\/[^/]+|\/root)(?=\/|$)/;

const usualHomeOf = (folder: string): string | undefined => IN_USUAL_HOME.exec(folder)?.[0];

/** The home folder of whoever made it. Another program's snapshot does not say, so its folders must. */
export function homeOf({ home, roots }: Pick<Snapshot, 'roots' | 'home'>): string | undefined {
  const isPlain = home !== undefined && home !== '/' && home === path.posix.normalize(home);
  if (isPlain && roots.some((root) => isAtOrUnder(root, home) || isAtOrUnder(home, root))) return home;
  const [only, another] = new Set(roots.flatMap((root) => usualHomeOf(root) ?? []));
  return another ? undefined : only;
}

/** What stays the same of a backup's folders on another computer, and under another user's name. */
function folderNames({ roots, home }: Pick<Snapshot, 'roots' | 'home'>): string {
  const names = roots.map((root) =>
    root === home || root === usualHomeOf(root) ? '~' : path.posix.basename(root),
  );
  return names.sort().join('/');
}

/** Tells whether a snapshot is of folders like these, which are this computer's. */
export function isOfFolders(folders: string[]): (snapshot: Snapshot) => boolean {
  const roots = folders.map(archivePath);
  const names = folderNames({ roots, home: archivePath(os.homedir()) });
  return (one) => folderNames(one) === names || one.roots.toSorted().join() === roots.toSorted().join();
}

export interface Selection {
  /** The snapshots to list, oldest first. */
  shown: Snapshot[];
  /** They are all of one backup, which may be the one that is meant. */
  isOneBackup: boolean;
  /** No backup has the name, or the folders, that were asked for. */
  isNoneMeant?: boolean;
  /** What a restore takes unless it is told. Nothing where it would have to guess. */
  usual?: Snapshot;
  /** The snapshots that could be meant: the newest of each backup, and where that is in doubt the last sound one. */
  choices: Snapshot[];
  /** The backup's snapshots in the order that they were made, where nothing but a loss of files is in doubt. */
  line?: Snapshot[];
}

const unique = (snapshots: (Snapshot | undefined)[]): Snapshot[] => [
  ...new Set(snapshots.filter((one) => one !== undefined)),
];

export function choicesIn(history: History, backups: Backup[]): Snapshot[] {
  return backups.flatMap(({ snapshots }) => {
    const dated = snapshots.filter((one) => !isFromFuture(one));
    return unique([snapshots.at(-1), dated.at(-1), dated.findLast((one) => history.isSound(one))]);
  });
}

function among(history: History, backups: Backup[]): Selection {
  const shown = backups.flatMap(({ snapshots }) => snapshots).sort(byTime);
  const choices = choicesIn(history, backups);
  const isOneBackup = backups.length === 1;
  return {
    shown,
    isOneBackup,
    choices,
    usual: choices.length === 1 ? choices[0] : undefined,
    line: isOneBackup && !shown.some(isFromFuture) ? shown : undefined,
  };
}

/** A job knows the order of its own. Other backups of such folders count only while it has no sound snapshot. */
function ofJob(history: History, similar: Backup[]): Selection {
  const { own, line, strangers, lastSound } = history;
  const newest = own.at(-1);
  const later = strangers.findLast(({ at }) => newest && at > newest.at);
  const choices = unique([newest, lastSound, later, ...(lastSound ? [] : choicesIn(history, similar))]);
  const isOneBackup = choices.every((one) => history.isOwn(one));
  return {
    shown: unique([...line, ...choices]).sort(byTime),
    isOneBackup,
    choices,
    usual: choices.length === 1 ? newest : undefined,
    line: isOneBackup ? line : undefined,
  };
}

/** `name` is a backup's id, or the name of the job that made it. `folders` are those of the job that asks, if one does. */
export function selectionOf(
  history: History,
  { name, folders }: { name?: string; folders?: string[] },
): Selection {
  const backups = backupsIn(history.all);
  const isNamed = ({ id, snapshots }: Backup) =>
    id === name || id.slice(0, 8) === name || snapshots.some(({ job }) => job === name);
  const isSimilar = folders && isOfFolders(folders);
  const isAskedFor = ({ snapshots }: Backup) =>
    !isSimilar || snapshots.some((one) => isSimilar(one) || history.line.includes(one));
  const meant = backups.filter(name === undefined ? isAskedFor : isNamed);
  if (name === undefined && history.own.length) return ofJob(history, meant);
  if (meant.length) return among(history, meant);
  return { shown: history.all, isOneBackup: false, isNoneMeant: true, choices: choicesIn(history, backups) };
}

/** Its beginning is enough. */
export function byId(all: Snapshot[], id: string): Snapshot {
  const exact = all.filter((one) => one.id === id);
  const [found, another] = exact.length ? exact : all.filter((one) => id && one.id.startsWith(id));
  if (another) throw badInput(`several snapshots begin with "${id}"`);
  if (!found) throw new LullError('not-found', `there is no snapshot "${id}"`);
  return found;
}

/** The last of one backup's snapshots at or before a time. */
export function lastBefore(all: Snapshot[], shown: Snapshot[], at: number): Snapshot {
  const [first] = shown;
  // Times are shown to the second. Before the job's own, there may be those of the recipe that it was made from.
  const isThen = (one: Snapshot) => one.at < at + 1000;
  const isForerunner = ({ host, roots }: Snapshot) =>
    host === first?.host && roots.some((root) => first?.roots.includes(root));
  const found =
    shown.findLast((one) => one.at === at) ??
    shown.findLast(isThen) ??
    all.filter(isForerunner).findLast(isThen);
  if (found) return found;
  throw new LullError(
    'not-found',
    `no snapshot is that old; the first was made ${describeTime(first?.at ?? 0, Date.now())}`,
  );
}
