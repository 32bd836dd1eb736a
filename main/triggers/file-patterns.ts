import path from 'node:path';
import picomatch from 'picomatch';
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
  const { base, glob } = picomatch.scan(slashed(path.relative(existing, full)));
  if (!glob) {
    const isFolder = existing === full && facts?.isFolder;
    return {
      root: isFolder ? full : path.dirname(full),
      depth: isFolder ? Infinity : 0,
      matches: (file) => isUnder(file, full),
    };
  }
  const root = path.join(existing, base);
  const isMatch = picomatch(glob, { dot: true });
  return {
    root,
    depth: glob.includes('**') ? Infinity : glob.split('/').length - 1,
    matches: (file) => isUnder(file, root) && file !== root && isMatch(slashed(path.relative(root, file))),
  };
}
