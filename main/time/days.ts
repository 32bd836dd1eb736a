import { badInput } from '../base/errors.js';
import { DAY } from '../base/units.js';
import { WEEKDAYS, shortName, weekdayNamed, weekdaysFrom, weekdaysOf } from './weekdays.js';

/* The key `days`. Canonical entries are `mon`, `daily`, `weekdays`, `weekends`, `15`, `last` and `first monday`. */

const ORDINALS = ['first', 'second', 'third', 'fourth', 'fifth'];
const SYNONYMS: [RegExp, string][] = [
  [/\b(of|in) (the|each|every|a) month\b|\b(every|each|on|the|monthly)\b|\./g, ' '],
  [/\b(work(ing)?|business|week) ?days?\b/g, 'weekday'],
  [/\b(end of month|month end|last day)\b/g, 'last'],
  [/\bfirst day\b/g, '1'],
  [/ *(–|—|-|\bto\b|\bthr(ough|u)\b) */g, '-'],
];

const span = (from: number, to: number): number[] =>
  Array.from({ length: to - from + 1 }, (_, index) => from + index);

function ordinalOf(word: string): string | undefined {
  return word === 'last' || ORDINALS.includes(word)
    ? word
    : ORDINALS[Number(/^([1-5])(st|nd|rd|th)$/.exec(word)?.[1]) - 1];
}

function daysOfWord(word: string): string[] {
  if (/^(daily|days?|everyday|all|\*)$/.test(word)) return ['daily'];
  if (/^week(day|end)s?$/.test(word)) return [word.replace(/s?$/, 's')];
  if (word === 'last') return [word];
  if (ORDINALS.includes(word)) return [String(ORDINALS.indexOf(word) + 1)];
  const [first, last = first, more] = word.split('-');
  const from = weekdayNamed(first);
  const to = weekdayNamed(last);
  if (from === 1 && to === 5) return ['weekdays'];
  if (from >= 0 && to >= 0 && !more) return weekdaysFrom(from, to).map(shortName);
  const [low = 0, high = 0] = [first, last].map((one) =>
    Number(/^(\d\d?)(st|nd|rd|th)?$/.exec(one ?? '')?.[1]),
  );
  if (low >= 1 && low <= high && high <= 31 && !more) return span(low, high).map(String);
  throw badInput(
    `"${word}" is not a weekday, or one of daily, weekdays, weekends, 1 to 31, last, "first monday"`,
  );
}

function daysOfEntry(entry: string): string[] {
  if (/^\s*[1-7]\s*-\s*[1-7]\s*$/.test(entry)) {
    const [from = 1, to = 1] = entry.split('-').map(Number);
    throw badInput(
      `"${entry}" could be days of the week or of the month; write ${shortName(from)}-${shortName(to)} or [${span(from, to).join(', ')}]`,
    );
  }
  const text = SYNONYMS.reduce(
    (said, [pattern, word]) => said.replace(pattern, word),
    entry
      .toLowerCase()
      .replace(/(?<=\d)\.0\b/, '')
      .replace(/\.\./g, '-'),
  );
  const days: string[] = [];
  // "first and third monday": ordinals wait to see whether a weekday follows.
  let waiting: string[] = [];
  for (const word of text.split(/(?:[\s,;/&+]|\band\b)+/).filter(Boolean)) {
    const weekday = word === 'weekday' ? word : WEEKDAYS[weekdayNamed(word)];
    if (ordinalOf(word)) {
      waiting.push(word);
      continue;
    }
    days.push(
      ...(weekday && waiting.length
        ? waiting.map((one) => `${ordinalOf(one)} ${weekday}`)
        : [...waiting, word].flatMap(daysOfWord)),
    );
    waiting = [];
  }
  return [...days, ...waiting.flatMap(daysOfWord)];
}

/** The canonical entries of what was typed. */
export function parseDays(entries: string[]): string[] {
  const days = entries.flatMap((entry) => daysOfEntry(entry.slice(0, 500)));
  if (!days.length) throw badInput('must name a day');
  return days.includes('daily') ? ['daily'] : days;
}

export const daysInMonth = (date: Date): number =>
  new Date(Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1, 0)).getUTCDate();

/** Whether a wall date is the day that a canonical entry names. The 31st of a shorter month is its last day. */
export function dayTest(day: string): (date: Date) => boolean {
  const weekdays = weekdaysOf(day);
  if (weekdays) return (date) => weekdays.includes(date.getUTCDay());
  if (/^\d/.test(day)) return (date) => date.getUTCDate() === Math.min(Number(day), daysInMonth(date));
  const [ordinal = '', kind = 'daily'] = day.split(' ');
  const isOfKind = dayTest(kind === 'weekday' ? 'weekdays' : kind);
  return (date) => {
    if (!isOfKind(date)) return false;
    const today = date.getUTCDate();
    const alike = span(1, daysInMonth(date)).filter((other) =>
      isOfKind(new Date(date.getTime() + (other - today) * DAY)),
    );
    return alike.at(ORDINALS.indexOf(ordinal)) === today;
  };
}
