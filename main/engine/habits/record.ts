import type { Json } from '../../base/data.js';
import { DAY, MINUTE } from '../../base/units.js';
import { splitProbeKey } from '../../catalog/needs/index.js';
import { type Signals, UNKNOWN_SIGNALS } from '../../catalog/signals.js';

/* The record of this machine's conditions. It holds only what was read anyway, and only explains: no run is moved by it. */

export const HABITS_KEPT = 56 * DAY;

/** The conditions at one time. What was not being read is left out. */
export interface Habit extends Partial<
  Pick<Signals, 'power' | 'battery' | 'online' | 'metered' | 'roaming' | 'wifi'>
> {
  /** Null while the computer is in use. */
  idleSince?: number | null;
  probes?: Record<string, Json>;
}

export interface Moment {
  at: number;
  /** `closed` says only that Lull was not running. What the machine did meanwhile is not known. */
  habit: Habit | 'asleep' | 'closed';
}

/** Probes that say yes or no. A load or a free space differs at each reading, and a `check` prints the user's own words. */
const RECORDED_PROBES = ['mounted', 'disks', 'path', 'host', 'vpn', 'powerSaver'];
const BATTERY_STEP = 5;

export function habitOf(
  signals: Signals,
  isCurrent: (key: string) => boolean,
  now: number,
  before?: Habit,
): Habit {
  const { power, battery, online, metered, roaming, wifi, idleMs } = signals;
  const isRead = (key: string) => isCurrent(key) && !signals.checking.includes(key);
  const probes = Object.entries(signals.probes).filter(
    ([key]) => RECORDED_PROBES.includes(splitProbeKey(key)[0]) && isRead(key),
  );
  const since = idleMs === null || idleMs < MINUTE ? null : Math.max(0, now - idleMs);
  // A reading may be minutes old, and then gives a later beginning for the same spell.
  const isSameSpell =
    since !== null && typeof before?.idleSince === 'number' && since - before.idleSince < 5 * MINUTE;
  return {
    // On mains power no need asks for the level.
    ...(isRead('power') && {
      power,
      battery: battery === null || power === 'ac' ? null : Math.ceil(battery / BATTERY_STEP) * BATTERY_STEP,
    }),
    ...(isRead('network') && { online, metered, roaming, wifi }),
    ...(isRead('idle') && idleMs !== null && { idleSince: isSameSpell ? before.idleSince : since }),
    ...(probes.length > 0 && { probes: Object.fromEntries(probes) }),
  };
}

export function signalsOf({ idleSince, ...read }: Habit, time: number): Signals {
  const idleMs = idleSince === undefined ? null : time - (idleSince ?? time);
  return { ...UNKNOWN_SIGNALS, ...read, idleMs };
}
