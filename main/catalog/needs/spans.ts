import { badInput } from '../../base/errors.js';
import { WEEKDAYS } from '../../base/times.js';
import { DAY, HOUR, MINUTE } from '../../base/units.js';
import { instantOf, offsetAt } from '../../base/zone.js';

/* Spans of local time, like "22:00-07:00" and "mon-fri 09:00-17:00". A span's day is that of its start. */

const GROUPS: Partial<Record<string, string>> = {
  daily: 'mon-sun',
  weekday: 'mon-fri',
  weekdays: 'mon-fri',
  weekend: 'sat-sun',
  weekends: 'sat-sun',
};
const TIME = String.raw`(\d\d?)(?:[:.](\d\d))?\s*(am|pm)?`;
const SPAN = new RegExp(String.raw`^([a-z][a-z,\s-]*?)??[,\s]*(?:${TIME}-${TIME})?$`);

interface Span {
  /** As typed, tidied; empty for every day. */
  dayWords: string;
  days: number[];
  /** Milliseconds since the midnight before its start. */
  from: number;
  to: number;
}

function dayOf(word: string): number {
  const day =
    word.length >= 2 ? WEEKDAYS.findIndex((name) => name.startsWith(word.replace(/(?<=day)s$/, ''))) : -1;
  if (day < 0) throw badInput(`"${word}" is not a day of the week`);
  return day;
}

function daysOf(range: string): number[] {
  const [first = 0, last = first] = (GROUPS[range] ?? range).split('-').map(dayOf);
  return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, index) => (first + index) % 7);
}

function timeOf(hours: string, minutes = '0', half?: string): number {
  const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours);
  const time = hour * HOUR + Number(minutes) * MINUTE;
  if (time > DAY || Number(minutes) > 59 || (half && Number(hours) > 12))
    throw badInput(`there is no time ${hours}:${minutes.padStart(2, '0')}${half ?? ''}`);
  return time;
}

function parseSpan(text: string): Span {
  const typed = text
    .trim()
    .toLowerCase()
    .replace(/^(between|from) /, '')
    .replace(/\bnoon\b/, '12:00')
    .replace(/\bmidnight\b/, '00:00')
    .replace(/\s*(?:[-–—]|\.\.|\bto\b|\band\b(?= \d))\s*/g, '-');
  const [whole, words = '', h1, m1, half1, h2, m2, half2] = (typed.length < 200 && SPAN.exec(typed)) || [];
  if (!whole)
    throw badInput(`"${text}" is not a span of time; write it like 22:00-07:00 or mon-fri 09:00-17:00`);
  const looksTwelveHour =
    h1 && h2 && !m1 && !m2 && !half1 && Number(h1) <= 12 && (half2 ?? Number(h2) < Number(h1));
  if (looksTwelveHour)
    throw badInput(`"${text}" could be by day or by night; write it like 09:00-17:00 or 9pm-5am`);
  const [from, to] = h1 && h2 ? [timeOf(h1, m1, half1) % DAY, timeOf(h2, m2, half2)] : [0, DAY];
  if (from === to) throw badInput(`"${text}" ends as it begins; the whole day is 00:00-24:00`);
  const ranges = words.split(/[\s,]+/).filter((word) => word && word !== 'and');
  return {
    dayWords: ranges.join(','),
    days: (ranges.length ? ranges : ['daily']).flatMap(daysOf),
    from,
    to: to < from ? to + DAY : to,
  };
}

export const clockOf = (ms: number): string =>
  ms === DAY ? '24:00' : new Date(ms).toISOString().slice(11, 16);

/** The one spelling that a job keeps. */
export function spellSpan(text: string): string {
  const { dayWords, from, to } = parseSpan(text);
  return `${dayWords} ${clockOf(from)}-${clockOf(to)}`.trim();
}

/** The spans that have not ended by `now`, up to a week ahead, earliest first. */
export function spansAhead(texts: string[], now: number, zone: string): { start: number; end: number }[] {
  const today = Math.floor((now + offsetAt(now, zone)) / DAY) * DAY;
  const midnights = Array.from({ length: 10 }, (_, index) => today + (index - 1) * DAY);
  return texts
    .map(parseSpan)
    .flatMap(({ days, from, to }) =>
      midnights
        .filter((midnight) => days.includes(new Date(midnight).getUTCDay()))
        .slice(0, 4)
        .map((midnight) => ({
          start: instantOf(midnight + from, zone),
          end: instantOf(midnight + to, zone),
        })),
    )
    .filter(({ start, end }) => end > now && end > start)
    .sort((a, b) => a.start - b.start);
}
