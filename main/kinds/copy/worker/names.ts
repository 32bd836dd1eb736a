import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../../../base/errors.js';
import { type FileFacts, type RawPath, lstatOf, nativeOf, textOf } from '../../../platform/files.js';

/* Names and folders, as bytes. */

const { S_IFMT, S_IFDIR, S_IFREG, S_IFLNK } = fs.constants;

export const isFolder = ({ mode }: FileFacts): boolean => (mode & S_IFMT) === S_IFDIR;
export const isFile = ({ mode }: FileFacts): boolean => (mode & S_IFMT) === S_IFREG;
export const isLink = ({ mode }: FileFacts): boolean => (mode & S_IFMT) === S_IFLNK;

export const childOf = (folder: RawPath, name: RawPath): RawPath =>
  folder && name ? folder + path.sep + name : folder || name;

export const namesIn = (folder: RawPath): RawPath[] => fs.readdirSync(nativeOf(folder), 'latin1');

interface Search {
  folder?: RawPath;
  skip?: RawPath;
  /** Passes over a folder that cannot be read. */
  isLenient?: boolean;
  /** Gives the empty folders too. */
  withEmpty?: boolean;
}

/** All that is below a folder but folders, each with its path from `root`. It follows no link. */
export function* filesBelow(root: RawPath, search: Search = {}): Generator<[RawPath, fs.Stats]> {
  const { folder = '', skip, isLenient, withEmpty } = search;
  try {
    const names = namesIn(childOf(root, folder));
    if (withEmpty && folder && !names.length) yield [folder, fs.lstatSync(nativeOf(childOf(root, folder)))];
    for (const name of names) {
      const file = childOf(folder, name);
      const stat = file === skip ? undefined : lstatOf(childOf(root, file));
      if (stat?.isDirectory()) yield* filesBelow(root, { ...search, folder: file });
      else if (stat) yield [file, stat];
    }
  } catch (error) {
    if (!isLenient) throw error;
  }
}

export function holdsFile(folder: RawPath, avoided: RawPath[] = []): boolean {
  return namesIn(folder).some((name) => {
    if (avoided.includes(childOf(folder, name))) return false;
    try {
      const stat = lstatOf(childOf(folder, name));
      return stat?.isDirectory() ? holdsFile(childOf(folder, name), avoided) : stat?.isFile();
    } catch (error) {
      // Such as "lost+found". Whoever copies the folder reports it.
      if (codeOf(error) === 'EACCES' || codeOf(error) === 'EPERM') return false;
      throw error;
    }
  });
}

/** What a disk may take for one name: it may ignore case, how an accent is written, and dots and spaces at the end. */
const foldedName = (name: RawPath): string =>
  /[^ -~]|[. ]$/.test(name)
    ? textOf(name)
        .normalize()
        .toUpperCase()
        .toLowerCase()
        .replace(/[. ]+$/, '')
    : name.toLowerCase();

export function twinsAmong(names: RawPath[]): Set<RawPath> {
  const first = new Map<string, RawPath>();
  const twins = new Set<RawPath>();
  for (const name of names) {
    const folded = foldedName(name);
    const other = first.get(folded);
    if (other === undefined) first.set(folded, name);
    else twins.add(other).add(name);
  }
  return twins;
}

/** Tells a folder from all others, by whichever path it is reached. */
export function identityOf(folder: RawPath): string {
  const { dev, ino } = fs.statSync(nativeOf(folder), { bigint: true });
  // A share may give all of its folders the number 0.
  return ino ? `${dev}:${ino}` : folder;
}

/** Opens a folder to its owner, as one that came back read-only must be before it can be emptied. Says if it was not. */
export function unlockFolder(folder: RawPath, { mode }: FileFacts): boolean {
  const isLocked = (mode & 0o700) !== 0o700;
  if (isLocked) fs.chmodSync(nativeOf(folder), mode | 0o700);
  return isLocked;
}

/** Node's own removal stumbles over names that are not UTF-8, and over read-only folders. */
export function removeTree(file: RawPath): void {
  const stat = lstatOf(file);
  if (!stat) return;
  if (!stat.isDirectory()) return fs.unlinkSync(nativeOf(file));
  unlockFolder(file, stat);
  for (const name of namesIn(file)) removeTree(childOf(file, name));
  fs.rmdirSync(nativeOf(file));
}

export function isReadable(file: RawPath): boolean {
  try {
    fs.accessSync(nativeOf(file), fs.constants.R_OK);
    return true;
  } catch {
    return false;
  }
}
