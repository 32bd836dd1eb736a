import { DAY } from '../base/units.js';
import { instantOf, offsetAt, transitionBetween } from './zone.js';

/* A schedule by the clock on the wall, and the one rule by which all of them meet summer time. */

export interface WallSchedule {
  /** It has no fixed hour, and runs straight through a clock change. */
  hourly: boolean;
  /** Its own zone, where it names one. */
  zone?: string;
  nextWall(after: number): number | null;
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
