import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import type { Json } from '../base/data.js';
import type { FilePattern } from './file-patterns.js';

/* Finds what has changed in folders, by comparing each with its stored listing. No file is kept in memory. */

/** Keeps the list well inside the limit on a job's input. */
const MAX_PATHS = 2000;
/** Files are looked at without waiting, which is many times quicker; the scheduler gets a turn this often. */
const SLICE_MS = 10;
const FOLDER = 'folder';

/** `name/stamp/name/stamp…`, since a name can hold anything but a slash. */
type Listing = string;

function entriesIn(listing: Json | undefined): Map<string, string> {
  const parts = typeof listing === 'string' && listing ? listing.split('/') : [];
  const entries = new Map<string, string>();
  for (let index = 0; index < parts.length; index += 2)
    entries.set(parts[index] ?? '', parts[index + 1] ?? '');
  return entries;
}

export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export interface ScanScope {
  pattern: FilePattern;
  isIgnored(file: string): boolean;
  listingOf(folder: string): Json | undefined;
  /** Called before a folder is read, so that a change is either in the listing or reported afterwards. */
  entering(folder: string, stat: fs.Stats): void;
  leaving(folder: string): void;
  /** With no listings at all yet, a file has changed if it is newer than this. */
  firstSince: number | undefined;
}

export class Scan {
  readonly paths = new Set<string>();
  truncated = false;
  /** The time of the latest change. */
  newest = 0;
  /** By folder; null for one that has gone. */
  readonly listings = new Map<string, Listing | null>();
  private sliceEnds = 0;

  /** Goes into all folders below with `isDeep`, and otherwise only into new ones. */
  async visit(scope: ScanScope, folder: string, isDeep: boolean, above: string[] = []): Promise<void> {
    const { pattern, firstSince } = scope;
    const own = statOf(folder);
    const identity = `${own?.dev} ${own?.ino}`;
    // A link may lead in a circle.
    if (!own?.isDirectory() || above.includes(identity)) return;
    scope.entering(folder, own);
    const names = await fs.promises.readdir(folder).catch(() => undefined);
    if (!names) return;
    const stored = scope.listingOf(folder);
    const before = entriesIn(stored);
    const level = folder === pattern.root ? 0 : path.relative(pattern.root, folder).split(path.sep).length;
    const [parts, below]: [string[], string[]] = [[], []];
    for (const name of names) {
      if (performance.now() > this.sliceEnds)
        this.sliceEnds = await breathe().then(() => performance.now() + SLICE_MS);
      const file = folder.endsWith(path.sep) ? folder + name : folder + path.sep + name;
      const stat =
        scope.isIgnored(file) || (level >= pattern.depth && !pattern.matches(file))
          ? undefined
          : statOf(file);
      const isFolder = stat?.isDirectory();
      if (!stat || (isFolder ? level >= pattern.depth : !pattern.matches(file))) continue;
      const stamp = isFolder
        ? FOLDER
        : `${stat.size.toString(36)} ${Math.round(stat.mtimeMs * 1000).toString(36)}`;
      const was = before.get(name);
      if ((was === FOLDER) === isFolder) before.delete(name);
      parts.push(name, stamp);
      if (isFolder && (isDeep || was !== FOLDER)) below.push(file);
      const differs = firstSince === undefined ? was !== stamp : stat.ctimeMs >= firstSince;
      if (!isFolder && differs) this.note(file, stat.ctimeMs);
    }
    this.dropAll(scope, folder, before, own.ctimeMs);
    const listing = parts.join('/');
    if (listing !== stored) this.listings.set(folder, listing);
    for (const child of below) await this.visit(scope, child, true, [...above, identity]);
  }

  private dropAll(scope: ScanScope, folder: string, gone: Map<string, string>, at: number): void {
    for (const [name, stamp] of gone) {
      const file = path.join(folder, name);
      if (stamp !== FOLDER) {
        this.note(file, at);
        continue;
      }
      this.dropAll(scope, file, entriesIn(scope.listingOf(file)), at);
      this.listings.set(file, null);
      scope.leaving(file);
    }
  }

  private note(file: string, at: number): void {
    this.newest = Math.max(this.newest, at);
    if (this.paths.size < MAX_PATHS) this.paths.add(file);
    else this.truncated ||= !this.paths.has(file);
  }
}
