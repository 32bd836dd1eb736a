import path from 'node:path';
import picomatch from 'picomatch';
import { hasWildcard, picomatchPattern } from '../base/glob.js';
import { resolveUserPath } from '../base/paths.js';
import type { FolderReader } from './folder-reader.js';

const slashed = (file: string): string => (path.sep === '/' ? file : file.replaceAll(path.sep, '/'));

export interface FilePattern {
  /** The folder to watch, and how many levels below it. */
  root: string;
  depth: number;
  matches(file: string): boolean;
}

export const isUnder = (file: string, folder: string): boolean =>
  file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);

/** The part of a path that exists is taken literally, so that a folder may be called "Photos (2026)". Null on a silent share. */
export async function patternOf(typed: string, reader: FolderReader): Promise<FilePattern | null> {
  const full = resolveUserPath(typed);
  const nearest = await reader.nearest(full);
  if (!nearest) return null;
  const { existing, facts } = nearest;
  const rest = slashed(path.relative(existing, full));
  if (!hasWildcard(rest)) {
    const isFolder = existing === full && facts?.isFolder;
    return {
      root: isFolder ? full : path.dirname(full),
      depth: isFolder ? Infinity : 0,
      matches: (file) => isUnder(file, full),
    };
  }
  const parts = rest.split('/');
  // A choice such as {a/b,c} may reach over several parts.
  const plainParts = parts.findIndex((part) => part.includes('{') || hasWildcard(part));
  const root = path.join(existing, ...parts.slice(0, plainParts));
  const glob = parts.slice(plainParts).join('/');
  const isMatch = picomatch(picomatchPattern(glob), { dot: true });
  return {
    root,
    depth: glob.includes('**') ? Infinity : glob.split('/').length - 1,
    matches: (file) => isUnder(file, root) && file !== root && isMatch(slashed(path.relative(root, file))),
  };
}
