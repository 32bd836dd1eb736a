import path from 'node:path';
import type { Json } from '../base/data.js';
import { FILE_CHANGES, type FileChange } from '../catalog/triggers/files.js';
import type { FilePattern } from './file-patterns.js';
import type { Facts, FolderReader } from './folder-reader.js';
import { type Writing, isPlaceholder } from './writing.js';

/* Finds what has changed in folders, by comparing each with its stored listing. Only fresh changes are kept in memory. */

/** Keeps the list well inside the limit on a job's input. */
const MAX_PATHS = 2000;
/** Each path is in the input twice. */
const MAX_PATH_BYTES = 450_000;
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

export interface ScanScope {
  pattern: FilePattern;
  isIgnored(file: string): boolean;
  listingOf(folder: string): Json | undefined;
  /** Called before a folder is read, so that a change is either in the listing or reported afterwards. */
  entering(folder: string, facts: Facts): void;
  leaving(folder: string): void;
  /** With no listings at all yet, a file has changed if it is newer than this. */
  firstSince: number | undefined;
}

/** A file that has changed so lately that it may not be whole. */
interface Fresh {
  file: string;
  facts: Facts;
  folder: string;
  name: string;
  /** Its stamp in the stored listing. */
  was: string | undefined;
}

export class Scan {
  readonly paths = new Map<string, FileChange>();
  private bytes = 0;
  truncated = false;
  /** The time of the latest change. */
  newest = 0;
  /** By folder; null for one that has gone. */
  readonly listings = new Map<string, Listing | null>();
  private readonly fresh: Fresh[] = [];

  constructor(
    readonly reader: FolderReader,
    private readonly writing: Writing,
    private readonly wanted: readonly FileChange[] = FILE_CHANGES,
  ) {}

  /** Goes into all folders below with `isDeep`, and otherwise only into new ones. */
  async visit(scope: ScanScope, folder: string, isDeep: boolean, above: string[] = []): Promise<void> {
    const { pattern, firstSince } = scope;
    const own = await this.reader.facts(folder);
    const identity = `${own?.dev} ${own?.ino}`;
    // A link may lead in a circle.
    if (!own?.isFolder || above.includes(identity)) return;
    scope.entering(folder, own);
    const names = await this.reader.names(folder);
    if (!names) return;
    const stored = scope.listingOf(folder);
    const before = entriesIn(stored);
    const level = folder === pattern.root ? 0 : path.relative(pattern.root, folder).split(path.sep).length;
    const parts: string[] = [];
    const below: string[] = [];
    const prefix = folder.endsWith(path.sep) ? folder : folder + path.sep;
    const files = names
      .map((name) => prefix + name)
      .filter((file) => !scope.isIgnored(file) && (level < pattern.depth || pattern.matches(file)));
    const facts = await this.reader.factsIn(folder, files);
    const partNames = names.filter((name) => name.endsWith('.part'));
    for (const [index, file] of files.entries()) {
      const name = file.slice(prefix.length);
      const stat = facts[index];
      // What is on a silent share has not been deleted.
      const kept = stat === null ? before.get(name) : undefined;
      if (kept && before.delete(name)) parts.push(name, kept);
      const isFolder = stat?.isFolder;
      if (!stat || (isFolder ? level >= pattern.depth : !pattern.matches(file))) continue;
      const stamp = isFolder
        ? FOLDER
        : `${stat.size.toString(36)} ${Math.round(stat.mtimeMs * 1000).toString(36)}`;
      const was = before.get(name);
      if (!isFolder && was === undefined && isPlaceholder(name, stat, partNames)) continue;
      if ((was === FOLDER) === isFolder) before.delete(name);
      parts.push(name, stamp);
      if (isFolder && (isDeep || was !== FOLDER)) below.push(file);
      const differs = firstSince === undefined ? was !== stamp : stat.ctimeMs >= firstSince;
      // With no listing to tell, a file that was moved here must count as added.
      const isNew = was === undefined || was === FOLDER;
      if (isFolder || !differs) continue;
      this.newest = Math.max(this.newest, stat.ctimeMs);
      if (this.writing.isRecent(file, stat))
        this.fresh.push({ file, facts: stat, folder, name, was: isNew ? undefined : was });
      else this.note(file, isNew ? 'added' : 'changed');
    }
    this.dropAll(scope, folder, before, own.ctimeMs);
    const listing = parts.join('/');
    if (listing !== stored) this.listings.set(folder, listing);
    for (const child of below) await this.visit(scope, child, true, [...above, identity]);
  }

  /**
   * Ends the visits of one scope. A file that is still being written stays in its listing as it was, so that a later
   * scan finds the change again. Gives the folders of those.
   */
  async holdBackUnfinished(scope: ScanScope): Promise<string[]> {
    const fresh = this.fresh.splice(0);
    const busy = await this.writing.among(fresh, this.reader.mounts);
    const held = new Map<string, Map<string, string>>();
    for (const { file, folder, name, was } of fresh) {
      if (!busy.has(file)) {
        this.note(file, was === undefined ? 'added' : 'changed');
        continue;
      }
      const entries = held.get(folder) ?? entriesIn(this.listings.get(folder));
      held.set(folder, entries);
      if (was === undefined) entries.delete(name);
      else entries.set(name, was);
    }
    for (const [folder, entries] of held) {
      const listing = [...entries].flat().join('/');
      if (listing === scope.listingOf(folder)) this.listings.delete(folder);
      else this.listings.set(folder, listing);
    }
    return [...held.keys()];
  }

  private dropAll(scope: ScanScope, folder: string, gone: Map<string, string>, at: number): void {
    for (const [name, stamp] of gone) {
      const file = path.join(folder, name);
      if (stamp !== FOLDER) {
        this.newest = Math.max(this.newest, at);
        this.note(file, 'removed');
        continue;
      }
      this.dropAll(scope, file, entriesIn(scope.listingOf(file)), at);
      this.listings.set(file, null);
      scope.leaving(file);
    }
  }

  private note(file: string, change: FileChange): void {
    if (!this.wanted.includes(change) || this.paths.has(file)) return;
    this.bytes += Buffer.byteLength(JSON.stringify(file));
    if (this.paths.size < MAX_PATHS && this.bytes <= MAX_PATH_BYTES) this.paths.set(file, change);
    else this.truncated = true;
  }

  /** What the job is told. */
  get input(): Json {
    const paths = [...this.paths.keys()];
    const lists = FILE_CHANGES.map(
      (kind) => [kind, paths.filter((file) => this.paths.get(file) === kind)] as const,
    );
    return { paths, ...Object.fromEntries(lists), ...(this.truncated && { truncated: true }) };
  }
}
