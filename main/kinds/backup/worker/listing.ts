import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import readline from 'node:readline';
import type { SavedFile } from '../contract/views.js';
import type { ListingFormat, Version } from './repository.js';

/* Reads what a tool has listed of a snapshot. That may be millions of lines, so it runs in a subprocess, and keeps few of them. */

export interface Listing {
  file: string;
  format: ListingFormat;
}

export interface Entry {
  path: string;
  kind: 'file' | 'folder' | 'other';
  size: number;
  modified: number;
}

interface Row {
  path?: string;
  type?: string;
  size?: number;
  mtime?: string;
}

const MAX_SHOWN = 1000;
const KINDS: Partial<Record<string, Entry['kind']>> = {
  file: 'file',
  '-': 'file',
  dir: 'folder',
  d: 'folder',
};

function entryOf({ path: file = '', type = '', size = 0, mtime = '' }: Row, format: ListingFormat): Entry {
  const isBare = format === 'borg' && !/[+-]\d\d:\d\d$/.test(mtime);
  return {
    path: format === 'borg' ? `/${file}` : file,
    kind: KINDS[type] ?? 'other',
    size,
    modified: Date.parse(isBare ? `${mtime}Z` : mtime),
  };
}

export async function eachEntry({ file, format }: Listing, take: (entry: Entry) => void): Promise<void> {
  for await (const line of readline.createInterface({ input: fs.createReadStream(file) })) {
    const row = JSON.parse(line) as Row;
    if (row.path !== undefined) take(entryOf(row, format));
  }
}

export const isAtOrUnder = (file: string, folder: string): boolean =>
  folder === '/' || file === folder || file.startsWith(`${folder}/`);

/** The deepest folder that holds both. */
function commonFolder(one: string, other: string): string {
  let folder = one;
  while (!isAtOrUnder(other, folder)) folder = path.posix.dirname(folder);
  return folder;
}

const parentOfAll = (paths: string[]): string =>
  paths.map((one) => path.posix.dirname(one)).reduce(commonFolder);

export async function measure(listing: Listing): Promise<{ files: number; bytes: number }> {
  const sum = { files: 0, bytes: 0 };
  await eachEntry(listing, ({ kind, size }) => {
    if (kind !== 'file') return;
    sum.files += 1;
    sum.bytes += size;
  });
  return sum;
}

/** The folder that holds the backed-up folders. A snapshot of relative paths does not have the roots that it names. */
async function topOf(listing: Listing, roots: string[]): Promise<string> {
  const absent = new Set(roots);
  let common: string | undefined;
  await eachEntry(listing, (entry) => {
    absent.delete(entry.path);
    if (entry.kind !== 'folder') common = commonFolder(common ?? path.posix.dirname(entry.path), entry.path);
  });
  return roots.length && !absent.size ? parentOfAll(roots) : path.posix.dirname(common ?? '/');
}

export async function browse(query: { listing: Listing; roots: string[]; inside?: string; search?: string }) {
  const { listing, roots } = query;
  const top = await topOf(listing, roots);
  const prefix = (query.inside ?? top).replace(/\/?$/, '/');
  const search = query.search?.normalize().toLowerCase();
  const found = new Map<string, SavedFile>();
  let more = 0;
  await eachEntry(listing, (entry) => {
    if (!entry.path.startsWith(prefix) || entry.path === prefix) return;
    if (search && !path.posix.basename(entry.path).normalize().toLowerCase().includes(search)) return;
    const end = search ? -1 : entry.path.indexOf('/', prefix.length);
    // borg does not list the folders above those that were backed up.
    const file = end < 0 ? entry.path : entry.path.slice(0, end);
    const size = entry.kind === 'file' ? entry.size : 0;
    const known = found.get(file);
    if (known) known.size += size;
    else if (found.size >= MAX_SHOWN) more += Number(end < 0);
    else {
      const modifiedAt =
        end < 0 && Number.isFinite(entry.modified) ? new Date(entry.modified).toISOString() : null;
      found.set(file, { path: file, isFolder: end >= 0 || entry.kind === 'folder', size, modifiedAt });
    }
  });
  const files = [...found.values()].sort(
    (one, other) => Number(other.isFolder) - Number(one.isFolder) || one.path.localeCompare(other.path),
  );
  return { top, files, more };
}

/** Finds what to restore. Each of `wanted` lists what a typed path may mean; `paths` has the first that is there. */
export async function select({
  listing,
  roots,
  wanted,
}: {
  listing: Listing;
  roots: string[];
  wanted: string[][];
}) {
  const absent = new Set(wanted.flat());
  if (absent.size)
    await eachEntry(listing, (entry) =>
      absent.forEach((one) => isAtOrUnder(entry.path, one) && absent.delete(one)),
    );
  const paths = wanted.map((meanings) => meanings.find((one) => !absent.has(one)));
  const chosen = paths.filter((one) => one !== undefined);
  let files = 0;
  let bytes = 0;
  let hasFolder = false;
  await eachEntry(listing, (entry) => {
    hasFolder ||= chosen.some((one) =>
      one === entry.path ? entry.kind === 'folder' : isAtOrUnder(entry.path, one),
    );
    if (entry.kind !== 'file' || (wanted.length && !chosen.some((one) => isAtOrUnder(entry.path, one))))
      return;
    files += 1;
    bytes += entry.size;
  });
  return {
    paths,
    files,
    bytes,
    hasFolder,
    top: chosen.length ? parentOfAll(chosen) : await topOf(listing, roots),
  };
}

/** Tells one state of a file, or of all in a folder, from another. */
export class VersionMark {
  private readonly hash = createHash('sha256');
  private size: number | undefined;

  constructor(private readonly path: string) {}

  add({ path: file, kind, size, modified }: Entry): void {
    if (kind === 'folder' || !isAtOrUnder(file, this.path)) return;
    this.hash.update(`${file}\0${size}\0${modified}\0`);
    this.size = (this.size ?? 0) + size;
  }

  get version(): Version | undefined {
    return this.size === undefined ? undefined : { mark: this.hash.digest('hex'), size: this.size };
  }
}

export async function versionListed({ listing, path: file }: { listing: Listing; path: string }) {
  const mark = new VersionMark(file);
  await eachEntry(listing, (entry) => mark.add(entry));
  return mark.version;
}

/** Reads the output of `restic find`. */
export function versionsFound({ file, path: wanted }: { file: string; path: string }): Map<string, Version> {
  const found = JSON.parse(fs.readFileSync(file, 'utf8').trim() || '[]') as {
    snapshot: string;
    matches: Row[];
  }[];
  return new Map(
    found.flatMap(({ snapshot, matches }) => {
      const mark = new VersionMark(wanted);
      for (const row of matches) mark.add(entryOf(row, 'restic'));
      const { version } = mark;
      return version ? [[snapshot, version] as const] : [];
    }),
  );
}
