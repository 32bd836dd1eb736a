import { DAY, MINUTE, SECOND } from '../base/units.js';
import { remembering } from './remembering.js';

/* A "wall time" here is what the clock on the wall shows, written as if it were UTC. */

const ZONES_KEPT = 1000;
const DAYS_KEPT = 1000;

/** Gives a function for a zone's offset at a time. Throws for a zone that the runtime does not know. */
const offsetsOf = remembering(ZONES_KEPT, (timeZone: string) => {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset', year: 'numeric' });
  const read = (time: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+\u2212-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(time)) ?? [];
    return (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * SECOND;
  };
  const atStartOf = remembering(DAYS_KEPT, (day: number) => read(day * DAY));
  // Asking the runtime is slow, and no zone changes its clocks and back within a day.
  return (time: number): number => {
    const day = Math.floor(time / DAY);
    const offset = atStartOf(day);
    return offset === atStartOf(day + 1) ? offset : read(time);
  };
});

/** Newer runtimes take a bare offset for a zone, so a store may hold one that this runtime does not. */
const FIXED = /^(?:UTC|(?=[+-]))([+-])(\d\d):?([0-5]\d)?$/;

export function isZone(zone: string): boolean {
  try {
    return zone === 'UTC' || FIXED.test(zone) || Boolean(offsetsOf(zone));
  } catch {
    return false;
  }
}

export function offsetAt(time: number, zone: string): number {
  if (zone === 'UTC') return 0;
  const fixed = FIXED.exec(zone);
  if (fixed) return (fixed[1] === '+' ? 1 : -1) * (Number(fixed[2]) * 60 + Number(fixed[3] ?? 0)) * MINUTE;
  return offsetsOf(zone)(time);
}

/** The first instant in (from, to] whose offset differs from that at `from`. There must be one. */
export function transitionBetween(from: number, to: number, zone: string): number {
  const before = offsetAt(from, zone);
  let low = from;
  let high = to;
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (offsetAt(middle, zone) === before) low = middle;
    else high = middle;
  }
  return high;
}

/** The first instant that shows `wall`; for a time that spring skips, the end of the gap. */
export function instantOf(wall: number, zone: string): number {
  const before = offsetAt(wall - DAY, zone);
  const after = offsetAt(wall + DAY, zone);
  for (const offset of [before, after]) {
    if (offsetAt(wall - offset, zone) === offset) return wall - offset;
  }
  return transitionBetween(wall - after, wall - before, zone);
}

/** The instant that a job's `at` names. A bare time of day means the next one from `from` on. */
export function resolveAt(at: string, from: number, zone: string): number {
  if (at.endsWith('Z')) return Date.parse(at);
  if (at.includes('T')) return instantOf(Date.parse(`${at}Z`), zone);
  if (at.includes('-')) return instantOf(Date.parse(at), zone);
  const wall = Math.floor((from + offsetAt(from, zone)) / DAY) * DAY + Date.parse(`1970-01-01T${at}Z`);
  const today = instantOf(wall, zone);
  return today >= from ? today : instantOf(wall + DAY, zone);
}
