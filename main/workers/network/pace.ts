import { setTimeout as delay } from 'node:timers/promises';
import { SECOND } from '../../base/units.js';
import { bytesPerSecond } from '../../catalog/request.js';

/** A pause earns no more than this much of a burst. */
const CREDIT_MS = 250;

/** Returns a function that takes each chunk's size, and gives the wait that makes the chunk fit the limit. */
export function pacing(limit: string): (bytes: number) => number {
  const perMs = bytesPerSecond(limit) / SECOND;
  let dueAt = performance.now();
  return (bytes) => {
    dueAt = Math.max(dueAt, performance.now() - CREDIT_MS) + bytes / perMs;
    return Math.max(0, dueAt - performance.now());
  };
}

export function pacer(
  limit: string | undefined,
  signal: AbortSignal,
): (bytes: number) => Promise<void> | undefined {
  const waitFor = limit === undefined ? undefined : pacing(limit);
  return (bytes) => waitFor && delay(waitFor(bytes), undefined, { signal });
}
