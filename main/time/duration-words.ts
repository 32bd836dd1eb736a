import { badInput } from '../base/errors.js';
import {
  DAY,
  HOUR,
  MINUTE,
  formatDuration,
  parseDuration,
  plural,
  refuseMonthsOrMinutes,
} from '../base/units.js';

/* Lengths of time as people say them. What is stored is the one spelling that `parseDuration` reads. */

const NUMBERS = 'zero one two three four five six seven eight nine ten eleven twelve'.split(' ');
const MORE_NUMBERS: Partial<Record<string, number>> = {
  a: 1,
  an: 1,
  other: 2,
  fifteen: 15,
  twenty: 20,
  thirty: 30,
  sixty: 60,
  ninety: 90,
};

const PERIODS: Partial<Record<string, string>> = {
  minutely: '1m',
  hourly: '1h',
  daily: '1d',
  weekly: '1w',
  fortnight: '2w',
  fortnightly: '2w',
  monthly: '1 month',
  quarter: '3 months',
  quarterly: '3 months',
  yearly: '1 year',
  annually: '1 year',
};

const ISO =
  /^p(?=.)(?:(\d+)y)?(?:(\d+)m)?(?:(\d+)w)?(?:(\d+)d)?(?:t(?=.)(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s)?)?$/;
const ISO_UNITS = ['years', 'months', 'w', 'd', 'h', 'm', 's'];
const MONTHS = /(\d+(?:\.\d+)?) ?(mos?|mths?|months?|y|yrs?|years?)\b/g;

/** "1,5" is one and a half. "1,500" is that in one country, and a thousand times as much in another. */
export function withDecimalPoint(text: string): string {
  const [grouped] = /\b[1-9]\d{0,2},\d{3}(?!\d)/.exec(text) ?? [];
  if (grouped) {
    const whole = grouped.replace(',', '');
    const decimal = String(Number(grouped.replace(',', '.')));
    throw badInput(
      `"${text}" could be ${whole} or ${decimal}; write ${text.replace(grouped, whole)} or ${text.replace(grouped, decimal)}`,
    );
  }
  return text.replace(/(?<=\d),(?=\d)/g, '.');
}

/** "twice" and "3 times" as a number; undefined for anything else. */
export function timesOf(text: string): number | undefined {
  const typed = text.trim().toLowerCase();
  const word = /^(?:up to )?(\w+?) ?(?:x|times?|retries|retry)$/.exec(typed)?.[1] ?? '';
  const count = /^\d+$/.test(word)
    ? Number(word)
    : Math.max(NUMBERS.indexOf(word), ['never', 'once', 'twice', 'thrice'].indexOf(typed));
  return count < 0 ? undefined : count;
}

/** Most lengths are written like this. They are spared the other patterns, whose compiling a short command would feel. */
const PLAIN = /^\d+[smhdw]$/;

/** The same length in figures and units. */
function inFigures(text: string): string {
  refuseMonthsOrMinutes(text);
  const typed = withDecimalPoint(text.trim())
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/^(every|each|in|after|for) |\.$/g, '');
  const iso = ISO.exec(typed);
  if (iso)
    return ISO_UNITS.flatMap((unit, index) => (iso[index + 1] ? `${iso[index + 1]}${unit}` : [])).join(' ');
  const [, first, second, third] = /^(\d+):([0-5]\d)(?::([0-5]\d))?$/.exec(typed) ?? [];
  if (third) return `${first}h${second}m${third}s`;
  if (first)
    throw badInput(`"${text}" could be hours or minutes; write ${first}h${second}m or ${first}m${second}s`);
  const [, twice] = /^bi-?(week|month)ly$/.exec(typed) ?? [];
  if (twice)
    throw badInput(
      `"${text}" has two meanings; write "2 ${twice}s", or name two days of each ${twice} in "days"`,
    );
  if (Object.hasOwn(PERIODS, typed)) return PERIODS[typed] ?? typed;
  return typed
    .replace(/^half[ -](an? )?/, '0.5 ')
    .replace(/^(a )?quarter (of an )?hour$/, '15m')
    .replace(/[a-z]+(?= [a-z])/g, (word) =>
      NUMBERS.includes(word)
        ? String(NUMBERS.indexOf(word))
        : Object.hasOwn(MORE_NUMBERS, word)
          ? String(MORE_NUMBERS[word])
          : word,
    )
    .replace(/^(\d+) (\w+) and 1 half$|^(\d+) and 1 half (\w+)$/, '$1$3.5 $2$4')
    .replace(/^(?=(second|minute|hour|day|week|month|year)$)/, '1 ')
    .replace(/^(\d+ ?h ?[0-5]\d)$/, '$1m');
}

/** Reads `1h30m`, `half an hour`, `1,5h` or `PT6H` as milliseconds. Here a month is 30 days, and a year 365. */
export function readDuration(text: string): number {
  const figures =
    text.length > 200 || PLAIN.test(text)
      ? text
      : inFigures(text).replace(
          MONTHS,
          (_all, count: string, unit: string) => `${Number(count) * (unit.startsWith('y') ? 365 : 30)}d`,
        );
  try {
    return parseDuration(figures);
  } catch {
    // So that the message quotes what was typed.
    return parseDuration(text);
  }
}

const SPANS: Partial<Record<string, number>> = { minute: MINUTE, hour: HOUR, day: DAY, week: 7 * DAY };

/** The canonical form of `every`: a duration, or a count of calendar months such as "3 months". */
export function readPeriod(text: string): string {
  if (PLAIN.test(text)) return formatDuration(parseDuration(text));
  const [, often = '', span = ''] =
    /^(.{1,20}) (?:an?|per|each|every) (\w+)$/.exec(text.trim().toLowerCase()) ?? [];
  const times = timesOf(often);
  if (times === 1) return readPeriod(span);
  if (times && Object.hasOwn(SPANS, span)) return formatDuration(Math.round((SPANS[span] ?? 0) / times));
  const ms = readDuration(text);
  const figures = inFigures(text);
  const [months, more] = [...figures.matchAll(MONTHS)];
  if (!months) return formatDuration(ms);
  const count = Number(months[1]) * (months[2]?.startsWith('y') ? 12 : 1);
  if (more || months[0] !== figures || !Number.isInteger(count) || count < 1)
    throw badInput(`"${text}" is not a whole number of months; write it in months, or in days`);
  return plural(count, 'month');
}
