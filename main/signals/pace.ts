import { growingPause } from '../base/backoff.js';
import { MINUTE, SECOND } from '../base/units.js';

/* When to read a signal again that the OS does not tell of. */

/** All slow polls happen together, this often. */
export const SHARED_POLL = MINUTE;
/** A pause that has grown past this gives way to the shared poll. */
const LONGEST_OWN_PAUSE = 20 * SECOND;
/** After this many readings with no news, a wait is likely to be one of hours. */
const LONG_CALM = 5;

export interface Pace {
  /** The reader's own pause, for while a start or a stop hangs on it. */
  pollMs: number;
  /** Its pause in a long wait. */
  slowPollMs: number | undefined;
  /** While it rests: the time within which no reading can matter, or 0. */
  restMs: number | undefined;
  /** Readings since it came to rest, or since something nearby last changed. */
  calmReads: number;
}

/** The pause after a reading. Without `isExact`, the shared poll that is nearest to its end will do. */
export function pauseOf({ pollMs, slowPollMs, restMs, calmReads }: Pace): { ms: number; isExact: boolean } {
  if (restMs === undefined) return { ms: pollMs, isExact: pollMs < SHARED_POLL };
  // Most often a deadline has moved on by then, which the last shared poll before it finds as well.
  if (restMs > SHARED_POLL) return { ms: restMs - SHARED_POLL / 2, isExact: false };
  if (restMs > 0) return { ms: Math.max(pollMs, restMs), isExact: true };
  if (slowPollMs && calmReads >= LONG_CALM) return { ms: slowPollMs, isExact: false };
  const grown = growingPause({ first: pollMs, longest: Infinity }, calmReads);
  return grown <= LONGEST_OWN_PAUSE ? { ms: grown, isExact: true } : { ms: pollMs, isExact: false };
}
