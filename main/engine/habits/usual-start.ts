import { DAY, MINUTE } from '../../base/units.js';
import { offsetAt } from '../../time/zone.js';
import type { FullNeeds } from '../dispatch/needs.js';
import type { Store } from '../tables.js';
import { type Span, recordSince, spansOf } from './spans.js';

export const HABITS_SPAN = 28 * DAY;
const STEP = 30 * MINUTE;
/** A time is usual where the conditions held then on this share of the days that are known, and those are enough. */
const USUAL = { share: 0.6, days: 5 };
const MAX_REMEMBERED = 100;

/** A list of jobs asks the same again and again, and the answer changes slowly. */
const remembered = new WeakMap<Store, Map<string, number | undefined>>();

function verdictAt(spans: Span[], time: number): Span['verdict'] | undefined {
  let low = 0;
  for (let high = spans.length; low < high;) {
    const middle = (low + high) >> 1;
    if ((spans[middle]?.to ?? 0) <= time) low = middle + 1;
    else high = middle;
  }
  const span = spans[low];
  return span && span.from <= time ? span.verdict : undefined;
}

function search(spans: Span[], first: number, zone: string): number | undefined {
  const isWeekend = (time: number) => new Date(time + offsetAt(time, zone)).getUTCDay() % 6 === 0;
  const days = Array.from({ length: HABITS_SPAN / DAY }, (_, index) => {
    const then = first - (index + 1) * DAY;
    return (index + 1) * DAY + offsetAt(then, zone) - offsetAt(first, zone);
  });
  let wasUnusual = false;
  for (let time = first - STEP; time < first + DAY; time += STEP) {
    const alike = days.filter((back) => isWeekend(time - back) === isWeekend(time));
    // A little after the time itself, since nobody plugs in on the minute.
    const verdicts = alike.map((back) => verdictAt(spans, time - back + STEP / 3));
    const known = verdicts.filter((one) => one === 'held' || one === 'unmet' || one === 'asleep');
    if (known.length < USUAL.days) continue;
    const isUsual = known.filter((one) => one === 'held').length >= known.length * USUAL.share;
    // Where it is usually possible already, today is unusual, and the record cannot tell.
    if (isUsual && wasUnusual && time >= first) return time;
    if (isUsual) return undefined;
    wasUnusual = true;
  }
  return undefined;
}

/** The time within the next day at which these conditions usually begin to hold, if the record shows one. */
export function usualStart(
  store: Store,
  conditions: FullNeeds[],
  now: number,
  zone: string,
): number | undefined {
  // The hours say themselves when they begin.
  if (conditions.every((needs) => Object.keys(needs).every((key) => key.startsWith('hours'))))
    return undefined;
  if (!store.habits.beginsBefore(now - USUAL.days * DAY)) return undefined;
  const first = (Math.floor(now / STEP) + 1) * STEP;
  const key = JSON.stringify([conditions, first, zone]);
  const known = remembered.get(store) ?? new Map<string, number | undefined>();
  remembered.set(store, known);
  if (known.size > MAX_REMEMBERED) known.clear();
  if (!known.has(key))
    known.set(
      key,
      search(spansOf(recordSince(store, now - HABITS_SPAN, now), conditions, zone), first, zone),
    );
  return known.get(key);
}
