import { DAY, MINUTE, SECOND } from '../../base/units.js';
import { offsetAt } from '../../time/zone.js';
import type { FullNeeds } from '../dispatch/needs.js';
import type { Store } from '../tables.js';
import type { Moment } from './record.js';
import { type Span, recordSince, spansOf } from './spans.js';

export const HABITS_SPAN = 28 * DAY;
const STEP = 30 * MINUTE;
/** A time is usual where the conditions held then on this share of the days that are known, and those are enough. */
const USUAL = { share: 0.6, days: 5 };
/**
 * A list asks for each waiting job, on the scheduler's thread. So only this many different needs are looked up
 * in such a time. The other jobs go without the hint until a later list.
 */
const ALLOWANCE = { searches: 30, ms: 5 * SECOND };

interface Memory {
  /** The answers hold from this time on, in this zone, for one step. */
  first: number;
  zone: string;
  /** By conditions. A list of jobs asks the same again and again, and the answer changes slowly. */
  answers: Map<string, number | undefined>;
  /** The searches of one allowance share a reading of the record. */
  burst?: { at: number; searches: number; record: WeakRef<Moment[]> };
}

const memories = new WeakMap<Store, Memory>();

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
    const isWeekendThen = isWeekend(time);
    const alike = days.filter((back) => isWeekend(time - back) === isWeekendThen);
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

/** Counts one search against the allowance. Undefined once that is used up. */
function recordIfAllowed(memory: Memory, store: Store, now: number): Moment[] | undefined {
  const burst = memory.burst && Math.abs(now - memory.burst.at) < ALLOWANCE.ms ? memory.burst : undefined;
  const { at = now, searches = 0 } = burst ?? {};
  if (searches >= ALLOWANCE.searches) return undefined;
  const record = burst?.record.deref() ?? recordSince(store, now - HABITS_SPAN, now);
  memory.burst = { at, searches: searches + 1, record: new WeakRef(record) };
  return record;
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
  const known = memories.get(store);
  const memory: Memory =
    known?.first === first && known.zone === zone ? known : { first, zone, answers: new Map() };
  memories.set(store, memory);
  const key = JSON.stringify(conditions);
  if (!memory.answers.has(key)) {
    const record = recordIfAllowed(memory, store, now);
    if (record) memory.answers.set(key, search(spansOf(record, conditions, zone), first, zone));
  }
  return memory.answers.get(key);
}
