import { DAY, MINUTE, SECOND } from '../../base/units.js';
import type { Store } from '../tables.js';
import type { ClockRecord, Leap } from './record.js';

/*
 * Tells by how much the stored times must move when the clock has been set.
 *
 * A clock that jumps ahead looks like a machine that was off, so nothing moves, but the leap is remembered. A clock
 * that goes back by about as much as such a leap, or by less, corrects it, and only what was stored since then moves.
 * Any other that goes far back may be the wrong one. All times then move with it, and move forward again if it returns.
 *
 * A correction that goes too far is taken as an exact one, and the rest as a further change of the clock.
 */

const JITTER = 2 * SECOND;
/** A smaller change moves only the times that would lie in the future. */
const LEAST_LEAP = DAY;
const REMEMBERED_FOR = 56 * DAY;
/** A leap this long may be a wrong clock, until it has stood for as long. */
const DOUBT = 7 * DAY;

/** Whether a jump by `by` is about as long as one by `other`, or longer. A clock is seldom put right to the minute. */
const reaches = (by: number, other: number): boolean => by >= other - Math.max(DAY / 2, other / 10);

/** Moves the times of the clock as it was onto the clock as it is. */
export interface Shift {
  /** What the clock would show if it had not been set. */
  expected: number;
  by: number;
  /** Earlier times stay. */
  after: number;
  move: (time: number) => number;
  /** It takes back a leap, so what has happened since `after` may have happened early. */
  undoesLeap?: boolean;
}

function shiftOf(expected: number, by: number, after: number, floor = -Infinity): Shift {
  return { expected, by, after, move: (time) => (time > after ? Math.max(floor, time + by) : time) };
}

/** The latest time that can have passed after a shift. It is later than `now` where a further shift follows. */
export const latestAfter = ({ expected, by }: Shift, now: number): number => Math.max(now, expected + by);

/** The latest time at which anything was stored. */
export function lastWritten(store: Store): number | undefined {
  const times = [store.getMeta('lastSeen'), store.getMeta('lastEdited')].filter((time) => time !== undefined);
  return times.length ? Math.max(...times) : undefined;
}

function withLeap(leaps: Leap[], leap: Leap): Leap[] {
  // A wrong clock that jumps once more is put right in one step, so the two count as one.
  const first = leaps.findLast(
    ({ at, by }) => Math.min(by, leap.by) >= DOUBT && leap.at - leap.by - at < DOUBT,
  );
  const added = first
    ? { at: leap.at, by: leap.at - (first.at - first.by), firstAt: first.firstAt ?? first.at }
    : leap;
  return [...leaps.filter(({ by }) => by > added.by), added];
}

const movedBy = (leaps: Leap[], ms: number): Leap[] =>
  leaps.map(({ at, by, firstAt }) => ({ at: at + ms, by, firstAt: firstAt && firstAt + ms }));

interface ClockChange {
  shift?: Shift;
  record: ClockRecord;
}

function afterLeap({ leaps, setBack }: ClockRecord, expected: number, now: number): ClockChange {
  const by = now - expected;
  if (setBack && reaches(by, setBack.by))
    return { shift: shiftOf(expected, setBack.by, -Infinity), record: { leaps: movedBy(leaps, setBack.by) } };
  return { record: { leaps: by >= LEAST_LEAP ? withLeap(leaps, { at: now, by }) : leaps, setBack } };
}

function correct({ leaps, setBack }: ClockRecord, wrong: Leap, expected: number, now: number): ClockChange {
  const { at, by, firstAt = at } = wrong;
  const back = Math.min(expected - now, by);
  const after = Math.max(at - by, firstAt - LEAST_LEAP / 2);
  const index = leaps.indexOf(wrong);
  // The clock may still be ahead, so what is left of the leap is remembered.
  const since = [{ ...wrong, by: by - back }, ...leaps.slice(index + 1)].filter(
    (one) => one.by >= LEAST_LEAP,
  );
  return {
    shift: { ...shiftOf(expected, -back, after, at - by), undoesLeap: true },
    record: { leaps: [...leaps.slice(0, index), ...movedBy(since, -back)], setBack },
  };
}

function afterSetBack(record: ClockRecord, expected: number, now: number): ClockChange {
  const { leaps, setBack } = record;
  const back = expected - now;
  if (back < LEAST_LEAP) {
    // Times that were stored since a leap may move to before it, and must still be found when it is corrected.
    const widened = leaps.map((leap) => ({
      ...leap,
      firstAt: Math.min(leap.firstAt ?? leap.at, now - back),
    }));
    return { shift: shiftOf(expected, -back, now), record: { leaps: widened, setBack } };
  }
  const [wrong] = leaps
    .filter(({ by }) => reaches(by, back))
    .sort((a, b) => Math.abs(a.by - back) - Math.abs(b.by - back));
  if (wrong) return correct(record, wrong, expected, now);
  return {
    shift: shiftOf(expected, -back, -Infinity),
    record: {
      leaps: movedBy(leaps, -back),
      setBack: { at: now, by: back + (setBack?.by ?? 0) },
    },
  };
}

/**
 * What follows from a clock that shows `now` instead of `expected`. Undefined where time has simply passed. A shift may
 * cover only part of the way.
 */
export function clockChangeOf(store: Store, expected: number, now: number): ClockChange | undefined {
  if (now - expected >= -JITTER && now - expected < LEAST_LEAP - MINUTE) return undefined;
  const { leaps = [], setBack } = store.getMeta('clock') ?? {};
  const isRecent = ({ at }: Leap) => expected - at < REMEMBERED_FOR;
  const record = {
    leaps: leaps.filter(isRecent),
    setBack: setBack && isRecent(setBack) ? setBack : undefined,
  };
  return now > expected ? afterLeap(record, expected, now) : afterSetBack(record, expected, now);
}

/** How much of the time up to `now` may never have passed. */
export function doubtedTime(store: Store, now: number): number {
  const { leaps = [] } = store.getMeta('clock') ?? {};
  return leaps.reduce((sum, { at, by }) => sum + (by >= DOUBT && now - at < DOUBT ? by : 0), 0);
}
