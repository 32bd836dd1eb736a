import { MINUTE, SECOND } from '../base/units.js';
import type { Store } from '../engine/ports.js';
import type { Gate } from '../engine/turn.js';

/* When the OS should next start `run-due`. */

/** How often Lull looks again while a job waits for a need. */
export const RECHECK = 5 * MINUTE;
/** cron counts in minutes, and any system may be busy: a wake-up this late has missed nothing. */
export const OS_LATENESS = 3 * MINUTE;
/** A time that passes while it is being registered would never fire. */
export const SHORTEST_LEAD = 5 * SECOND;

export interface Outlook {
  /** The earliest moment at which there is something to do; in the past where there already is. */
  deadline: number | null;
  /** Something has no deadline and must be looked at again: a job waits for a need, or a run may be cut off. */
  recheck: boolean;
}

/** `tried` says that a scheduler has just looked at the jobs that are ready, and found that they must wait. */
export function outlookOf(store: Store, now: number, tried: boolean): Outlook {
  const { due, overdue, opens } = store.queue.deadlines(now);
  const hold = store.getMeta('hold') ?? 0;
  const held = hold === true || hold > now;
  const ready = store.queue.gates().some((gate) => !held || (JSON.parse(gate) as Gate).manual);
  const recheck =
    ready || store.runs.open().length > 0 || (!held && store.queue.needsInWindow(now).length > 0);
  const times = [overdue, recheck && !tried ? now : null, ...(held ? [hold] : [due, opens])].filter(
    (time) => typeof time === 'number',
  );
  return { deadline: times.length ? Math.min(...times) : null, recheck };
}

/**
 * The time to register, which is never less than `lead` away. Where that time only counts from now, an `armed` one
 * that comes a little sooner serves as well, and is returned so that the OS is left alone.
 */
export function wakeTime(
  { deadline, recheck }: Outlook,
  now: number,
  lead: number,
  armed: number | null = null,
): number | null {
  const wanted = Math.max(now + lead, Math.min(deadline ?? Infinity, recheck ? now + RECHECK : Infinity));
  if (wanted === Infinity) return null;
  const stillServes = armed !== null && armed > now + lead / 4 && armed <= wanted;
  return stillServes && (wanted !== deadline || armed === deadline) ? armed : wanted;
}
