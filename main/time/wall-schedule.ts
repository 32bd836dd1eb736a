import { DAY, HOUR, MINUTE, SECOND } from '../base/units.js';
import { instantOf, offsetAt, transitionBetween } from './zone.js';

/* A schedule by the clock on the wall, and the one rule by which all of them meet summer time. */

export interface WallSchedule {
  /** It has no fixed hour, and runs straight through a clock change. */
  hourly: boolean;
  /** Its own zone, where it names one. */
  zone?: string;
  nextWall(after: number): number | null;
  /** How many of a matching day's times come no later than `ms` after midnight. Only for counting quickly. */
  timesUpTo?(ms: number): number;
}

const LAST_DAY = Date.UTC(2200, 0) / DAY;

/** Searches day by day. `timeAfter` gives a day's first time that is later than so many milliseconds. */
export function byDays(
  isDay: (date: Date) => boolean,
  timeAfter: (ms: number) => number | undefined,
): WallSchedule['nextWall'] {
  return (after) => {
    for (let day = Math.floor(after / DAY); day < LAST_DAY; day++) {
      const time = isDay(new Date(day * DAY)) ? timeAfter(after - day * DAY) : undefined;
      if (time !== undefined) return day * DAY + time;
    }
    return null;
  };
}

/** The first occurrence later than `after`. */
export function nextOn(schedule: WallSchedule, after: number, jobZone: string): number | null {
  const zone = schedule.zone ?? jobZone;
  let offset = offsetAt(after, zone);
  let wall = schedule.nextWall(after + offset);
  let from = after;
  while (wall !== null) {
    if (schedule.hourly) {
      if (offsetAt(wall - offset, zone) === offset) return wall - offset;
      from = transitionBetween(from, wall - offset, zone);
      offset = offsetAt(from, zone);
      wall = schedule.nextWall(from - 1 + offset);
    } else {
      const instant = instantOf(wall, zone);
      if (instant > after) return instant;
      wall = schedule.nextWall(wall);
    }
  }
  return null;
}

/** `timesUpTo` for each combination of these values. */
export const timesAmong =
  (hours: number[], minutes: number[], seconds = [0]): WallSchedule['timesUpTo'] =>
  (ms) => {
    const before = (values: number[], limit: number) => values.filter((value) => value < limit).length;
    const hour = Math.floor(ms / HOUR);
    const minute = Math.floor((ms % HOUR) / MINUTE);
    const inMinute = minutes.includes(minute) ? before(seconds, Math.floor((ms % MINUTE) / SECOND) + 1) : 0;
    const inHour = hours.includes(hour) ? before(minutes, minute) * seconds.length + inMinute : 0;
    return before(hours, hour) * minutes.length * seconds.length + inHour;
  };

/** Counts the occurrences in (after, until] an hour or a day at a time, and one by one only around a clock change. */
export function countOn(schedule: WallSchedule, after: number, until: number, jobZone: string): number {
  const zone = schedule.zone ?? jobZone;
  let count = 0;
  for (let next = nextOn(schedule, after, zone); next !== null && next <= until;) {
    const first = next;
    const offset = offsetAt(first, zone);
    const wall = (first + offset) % DAY;
    const ends = [DAY, HOUR].map((span) => Math.min(until, first - (wall % span) + span - 1));
    const isSteady = offsetAt(first - 1, zone) === offset;
    const end =
      (schedule.timesUpTo && isSteady && ends.find((time) => offsetAt(time, zone) === offset)) || first;
    count += 1 + (schedule.timesUpTo?.(wall + end - first) ?? 0) - (schedule.timesUpTo?.(wall) ?? 0);
    next = nextOn(schedule, end, zone);
  }
  return count;
}

/** Keeps the last few hundred results of a parser. */
export function remembering<T>(parse: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    const parsed = known.get(text) ?? parse(text);
    if (known.size >= 256) known.clear();
    known.set(text, parsed);
    return parsed;
  };
}
