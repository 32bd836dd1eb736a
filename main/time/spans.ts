import { badInput, canRead } from '../base/errors.js';
import { DAY, HOUR } from '../base/units.js';
import { parseDays } from './days.js';
import { remembering } from './remembering.js';
import { parseTimeOfDay, sinceMidnight } from './times.js';
import { weekdaysOf } from './weekdays.js';
import { instantOf, offsetAt } from './zone.js';

/* Spans of local time, like "22:00-07:00" and "mon-fri 09:00-17:00". A span's day is that of its start. */

const SPAN = /^([a-z][a-z,;/&+.\s-]*?)??[,\s]*(?:(\d[^-]*)-(\d[^-]*))?$/;

interface Span {
  /** As typed, tidied; empty for every day. */
  dayWords: string;
  days: number[];
  /** Milliseconds since the midnight before its start. */
  from: number;
  to: number;
}

function weekdaysIn(word: string): number[] {
  const weekdays = canRead(() => parseDays([word])) ? parseDays([word]).map(weekdaysOf) : [undefined];
  if (weekdays.includes(undefined)) throw badInput(`"${word}" is not a day of the week`);
  return weekdays.flatMap((some) => some ?? []);
}

const isBare = (time: string): boolean => /^\d\d?$/.test(time);

/** A bare number is an hour here, and 24:00 is the end of the day. */
function timeOf(typed: string): number {
  const time = parseTimeOfDay(isBare(typed) ? `${typed}:00` : typed.replace(/^(00?(\D.*)?)am$/, '$1h'));
  if (!time) throw badInput(`there is no time ${isBare(typed) ? `${typed}:00` : typed}`);
  if (!time.endsWith(':00')) throw badInput(`"${typed}" has seconds; a span is in whole minutes`);
  return /^24/.test(typed) ? DAY : sinceMidnight(time);
}

/** "9-5", "9-5pm" and "9am-5" most likely end in the afternoon, but would be read as ending in the night. */
function mayBeTwelveHour(start: string, end: string): boolean {
  if (isBare(start))
    return Number(start) <= 12 && (/^\d\d?\s*[ap]m$/.test(end) || Number(end) < Number(start));
  const hour = timeOf(start) / HOUR;
  return hour < 13 && isBare(end) && Number(end) > 0 && Number(end) < hour;
}

function parseSpan(text: string): Span {
  const typed = text
    .trim()
    .toLowerCase()
    .replace(/^(between|from) /, '')
    .replace(/\b(noon|midday)\b/, '12:00')
    .replace(/\bmidnight\b/, '00:00')
    .replace(/\b(work|working|business|week) days?\b/, 'weekdays')
    .replace(/\s*(?:[-–—]|\.\.|\b(?:to|through|thru)\b|\band\b(?= \d))\s*/g, '-');
  const [whole, words = '', start, end] = (typed.length < 200 && SPAN.exec(typed)) || [];
  if (!whole)
    throw badInput(`"${text}" is not a span of time; write it like 22:00-07:00 or mon-fri 09:00-17:00`);
  if (start && end && mayBeTwelveHour(start, end))
    throw badInput(`"${text}" could be by day or by night; write it like 09:00-17:00 or 9pm-5am`);
  const from = start ? timeOf(start) % DAY : 0;
  const to = end ? timeOf(end) : DAY;
  if (from === to) throw badInput(`"${text}" ends as it begins; the whole day is 00:00-24:00`);
  const ranges = words
    .split(/[\s,;/&+]+/)
    .map((word) => word.replace(/\./g, '').replace(/^days?$/, 'daily'))
    .filter((word) => word && !/^(and|every|each|on|at|from)$/.test(word));
  return {
    dayWords: ranges.join(','),
    days: (ranges.length ? ranges : ['daily']).flatMap(weekdaysIn),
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

/** Each turn looks at the hours of all waiting jobs. */
const spanOf = remembering(10_000, parseSpan);

/** For each text, the first span that has not ended by `now`. Earliest first. */
export function spansAhead(texts: string[], now: number, zone: string): { start: number; end: number }[] {
  const today = Math.floor((now + offsetAt(now, zone)) / DAY) * DAY;
  const firstOf = ({ days, from, to }: Span) => {
    for (let midnight = today - DAY; midnight <= today + 8 * DAY; midnight += DAY) {
      if (!days.includes(new Date(midnight).getUTCDay())) continue;
      const start = instantOf(midnight + from, zone);
      const end = instantOf(midnight + to, zone);
      if (end > now && end > start) return { start, end };
    }
    return undefined;
  };
  return texts
    .map((text) => firstOf(spanOf(text)))
    .filter((span) => span !== undefined)
    .sort((a, b) => a.start - b.start);
}
