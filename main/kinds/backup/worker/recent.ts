import { createHash } from 'node:crypto';
import type { Paths } from '../../../base/paths.js';
import { MINUTE } from '../../../base/units.js';
import type { Address } from '../places.js';
import { removeStore, scratchFile } from './catalog.js';
import type { Snapshot } from './repository.js';

/* What an owner keeps of a repository while somebody looks through it, which spares each step a start of the tool. */

const KEPT_MS = 5 * MINUTE;

export interface Recent {
  /** With the digest of the names in the repository's index, which they are good for. */
  listed?: { snapshots: Snapshot[]; digest: string | undefined };
  /** For a repository that no job knows. */
  catalog: string;
}

const kept = new Map<string, { recent: Recent; users: number; timer?: NodeJS.Timeout }>();

/** Only the same password finds it again. Unless the owner `stays`, it goes with its last `release`. */
export function holdRecent(address: Address, paths: Paths, stays: boolean) {
  const key = createHash('sha256').update(`${address.to}\0${address.password}`).digest('hex');
  const entry = kept.get(key) ?? { recent: { catalog: scratchFile(paths, 'catalog') }, users: 0 };
  kept.set(key, entry);
  clearTimeout(entry.timer);
  entry.users += 1;
  function drop(): void {
    kept.delete(key);
    removeStore(entry.recent.catalog);
  }
  function release(): void {
    entry.users -= 1;
    if (entry.users) return;
    if (stays) entry.timer = setTimeout(drop, KEPT_MS).unref();
    else drop();
  }
  return { recent: entry.recent, release };
}
