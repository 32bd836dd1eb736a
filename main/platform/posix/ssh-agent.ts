import fs from 'node:fs';
import { loggedUnlessMissing } from '../../base/own-log.js';
import { SECOND } from '../../base/units.js';
import type { Environment } from '../environment.js';

const RECHECK_AFTER_MS = 30 * SECOND;

/** A socket of this user's. One of another's would be handed every request to sign. */
export function ownSocket(file: string | undefined): fs.Stats | undefined {
  try {
    const stat = file ? fs.statSync(file, { throwIfNoEntry: false }) : undefined;
    return stat?.isSocket() && stat.uid === process.getuid?.() ? stat : undefined;
  } catch (error) {
    loggedUnlessMissing('looking for an SSH agent')(error);
    return undefined;
  }
}

/** Gives `SSH_AUTH_SOCK` where the known one is missing or gone. Lull may be older than the agent, or outlive it. */
export function agentFinder(candidates: () => Promise<Iterable<string | undefined>>) {
  let found: string | undefined;
  let searchedAt = -Infinity;
  return async (known: string | undefined): Promise<Environment | undefined> => {
    if (known && fs.existsSync(known)) return undefined;
    if (!ownSocket(found) && performance.now() - searchedAt > (found ? 0 : RECHECK_AFTER_MS)) {
      found = [...(await candidates())].find(ownSocket);
      searchedAt = performance.now();
    }
    return found ? { SSH_AUTH_SOCK: found } : undefined;
  };
}
