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

const readingsKeys = new WeakMap<Habit, string>();

/** The same for all habits that differ only in when their idle time began. */
function readingsKey(habit: Habit): string {
  const key =
    readingsKeys.get(habit) ?? JSON.stringify({ ...habit, idleSince: habit.idleSince !== undefined });
  readingsKeys.set(habit, key);
  return key;
}

/**
 * Gives a function that judges habits, in the order of their times, and says until when its verdict stands.
 * A record has thousands of moments but few different readings, so it judges each reading once, and the hours
 * only when they begin or end.
 */
function judgeOf(conditions: FullNeeds[], zone: string) {
  const byClock = conditions.map(({ hours, hoursAt }) => ({ hours, hoursAt }));
  const byReadings = conditions.map((needs) => ({ ...needs, hours: undefined }));
  const idleTimes = conditions.flatMap(({ idle }) => (idle ? millis(idle) : []));
  /** For each reading, by the number of idle times that are still to be reached. */
  const verdicts = new Map<string, Verdict[]>();
  let hours: Pick<Span, 'to' | 'verdict'> = { to: -Infinity, verdict: 'held' };

  return (habit: Habit, time: number): Pick<Span, 'to' | 'verdict'> => {
    if (time >= hours.to)
      hours = { to: nextTurningPoint(byClock, {}, time, zone), verdict: verdictAt(byClock, {}, time, zone) };
    if (hours.verdict === 'unmet') return hours;
    const idleSince = habit.idleSince ?? Infinity;
    const ahead = idleTimes.map((ms) => idleSince + ms).filter((reached) => reached > time);
    const key = readingsKey(habit);
    const known = verdicts.get(key) ?? [];
    const verdict = known[ahead.length] ?? verdictAt(byReadings, habit, time, zone);
    known[ahead.length] = verdict;
    verdicts.set(key, known);
    return { to: Math.min(hours.to, ...ahead), verdict };
  };
}

/** Cuts the record into spans by whether all of `conditions` held together. */
export function spansOf(record: Moment[], conditions: FullNeeds[], zone: string): Span[] {
  const judge = judgeOf(conditions, zone);
  const spans: Span[] = [];
  for (const [index, { at, habit }] of record.entries()) {
    const end = record[index + 1]?.at ?? at;
    for (let from = at; from < end;) {
      const judged = typeof habit === 'object' ? judge(habit, from) : { to: end, verdict: habit };
      const { verdict } = judged;
      const to = Math.min(end, judged.to);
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
  const judge = judgeOf([{ [key]: needs[key], [`${key}At`]: needs[`${key}At`] }], zone);
  return record.some(({ at, habit }) => typeof habit === 'object' && judge(habit, at).verdict !== 'unread');
}
