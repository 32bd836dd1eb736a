import fs from 'node:fs';
import path from 'node:path';
import { CACHE_TAG } from '../../catalog/exclude.js';
import { type RawPath, lstatOf, nativeOf } from '../../platform/files.js';

/** Whether a folder with these names says of itself that it is a cache. */
export function isTaggedAsCache(folder: RawPath, names: RawPath[]): boolean {
  if (!names.includes(CACHE_TAG.name)) return false;
  const tag = folder + path.sep + CACHE_TAG.name;
  try {
    const stat = lstatOf(tag);
    if (!stat?.isFile() || stat.size > 10_000) return false;
    return fs.readFileSync(nativeOf(tag), 'latin1').startsWith(CACHE_TAG.signature);
  } catch {
    // In doubt, the folder is saved.
    return false;
  }
}
