import { gateOf } from '../life/place.js';
import { givesWayAt, nextWindow } from '../life/timing.js';
import type { Clock } from '../ports.js';
import type { JobSpec } from '../spec.js';
import type { Store } from '../tables.js';
import { closedUntil } from './needs.js';

/** When a sleeping machine should next be woken: once a job with `wake` is due, within its hours and not on hold. */
export function nextAlarm(store: Store, clock: Pick<Clock, 'now' | 'zone'>): number | null {
  const now = clock.now();
  const hold = store.getMeta('hold') ?? 0;
  if (hold === true) return null;
  const first = store.queue.waking().reduce((earliest, job) => {
    const due = Math.max(now, hold, nextWindow(job)?.ends ?? now);
    const times = [due, Math.max(due, givesWayAt(job) ?? 0)].map(
      (at) => closedUntil(gateOf(store, job).needs, at, clock.zone()) ?? at,
    );
    return Math.min(earliest, ...times.filter((time) => time > now));
  }, Infinity);
  return first === Infinity ? null : first;
}

/** A machine that an alarm has woken would soon go back to sleep. */
export const keepsAwake = (spec: JobSpec): boolean => Boolean(spec.longRunning || spec.wake);
