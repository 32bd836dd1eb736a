import fs from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch';
import { resolveUserPath } from '../base/paths.js';

const slashed = (file: string): string => (path.sep === '/' ? file : file.replaceAll(path.sep, '/'));

export interface FilePattern {
  /** The folder to watch, and how many levels below it. */
  root: string;
  depth: number;
  matches(file: string): boolean;
}

export const isUnder = (file: string, folder: string): boolean =>
  file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);

export function nearestExisting(file: string): string {
  return fs.existsSync(file) || file === path.dirname(file) ? file : nearestExisting(path.dirname(file));
}

/** The part of a path that exists is taken literally, so that a folder may be called "Photos (2026)". */
export function patternOf(typed: string): FilePattern {
  const full = resolveUserPath(typed);
  const existing = nearestExisting(full);
  const { base, glob } = picomatch.scan(slashed(path.relative(existing, full)));
  if (!glob) {
    const isFolder = existing === full && fs.statSync(full, { throwIfNoEntry: false })?.isDirectory();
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
