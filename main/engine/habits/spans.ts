import { MINUTE, millis } from '../../base/units.js';
import type { NeedKey } from '../../catalog/needs/index.js';
import { type FullNeeds, checkNeeds, nextChange } from '../dispatch/needs.js';
import type { Store } from '../tables.js';
import { type Habit, type Moment, signalsOf } from './record.js';

/** `unread` is a time in which Lull ran, but did not read a signal that would have decided. */
export type Verdict = 'held' | 'unmet' | 'asleep' | 'closed' | 'unread';

export interface Span {
  from: number;
  to: number;
  verdict: Verdict;
}

/** A running Lull notes the time every five minutes. */
const STILL_RUNNING = 6 * MINUTE;

/** The record from `from` on. It ends with the last time at which Lull is known to have run. */
export function recordSince(store: Store, from: number, now: number): Moment[] {
  const moments = store.habits.since(from).filter(({ at }) => at <= now);
  const [first] = moments;
  if (!first) return [];
  first.at = Math.max(first.at, from);
  const lastSeen = Math.max(store.getMeta('lastSeen') ?? 0, moments.at(-1)?.at ?? 0);
  return [...moments, { at: now - lastSeen > STILL_RUNNING ? lastSeen : now, habit: 'closed' }];
}

function verdictAt(conditions: FullNeeds[], habit: Habit, time: number, zone: string): Verdict {
  const signals = { ...signalsOf(habit, time), clock: { now: () => time, zone: () => zone } };
  const checks = conditions.flatMap((needs) => checkNeeds({ ...needs, whenUnknown: 'run' }, signals));
  if (checks.some(({ status }) => status === 'unmet')) return 'unmet';
  return checks.every(({ status }) => status === 'met') ? 'held' : 'unread';
}

/** When a verdict may next change while the readings stay as they are: by the clock, or as idle time grows. */
export function nextTurningPoint(
  conditions: FullNeeds[],
  { idleSince }: Habit,
  time: number,
  zone: string,
): number {
  const times = conditions.flatMap((needs) => [
    nextChange(needs, time, zone),
    needs.idle && typeof idleSince === 'number' ? idleSince + millis(needs.idle) : Infinity,
  ]);
  return Math.min(...times.filter((one) => one > time));
}

/** Cuts the record into spans by whether all of `conditions` held together. */
export function spansOf(record: Moment[], conditions: FullNeeds[], zone: string): Span[] {
  const spans: Span[] = [];
  for (const [index, { at, habit }] of record.entries()) {
    const end = record[index + 1]?.at ?? at;
    for (let from = at; from < end;) {
      const isRead = typeof habit === 'object';
      const to = isRead ? Math.min(end, nextTurningPoint(conditions, habit, from, zone)) : end;
      const verdict = isRead ? verdictAt(conditions, habit, from, zone) : habit;
      const last = spans.at(-1);
      // Readings are taken anew for a moment after each start and each sleep.
      if (last && (last.verdict === verdict || (verdict === 'unread' && to - from < MINUTE / 4)))
        last.to = to;
      else spans.push({ from, to, verdict });
      from = to;
    }
  }
  return spans;
}

export const timeIn = (spans: Span[], ...verdicts: Verdict[]): number =>
  spans.reduce((sum, { from, to, verdict }) => sum + (verdicts.includes(verdict) ? to - from : 0), 0);

/** Whether the record can ever tell if that one of these needs held. */
export function isEverRead(record: Moment[], needs: FullNeeds, key: NeedKey, zone: string): boolean {
  const alone = [{ [key]: needs[key], [`${key}At`]: needs[`${key}At`] }];
  return record.some(
    ({ at, habit }) => typeof habit === 'object' && verdictAt(alone, habit, at, zone) !== 'unread',
  );
}
