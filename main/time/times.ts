import { badInput } from '../base/errors.js';

/* Times and dates that are written in figures. */

export const pad = (value: number | string, length = 2): string => String(value).padStart(length, '0');

export const MONTHS =
  'january february march april may june july august september october november december'.split(' ');

/** The month that a lower-case word of three letters or more names, January being 1. -1 if it names none. */
export const monthNamed = (word: string): number =>
  (word.length >= 3 && MONTHS.findIndex((name) => name.startsWith(word)) + 1) || -1;

const NAMED_TIMES = new Map([
  ['noon', '12:00:00'],
  ['midday', '12:00:00'],
  ['midnight', '00:00:00'],
]);

/** Reads `9:00`, `9am`, `9h30` or `21:30:15` as `HH:MM:SS`; null if it is no time of day. */
export function parseTimeOfDay(text: string): string | null {
  const typed = text
    .trim()
    .toLowerCase()
    .replace(/^at\s+|^12\s+(?=noon|midnight)/g, '');
  const [, hours, minutes, seconds = '00', half, suffix] =
    /^(\d{1,2})(?:(?:[:.]|\s?h\s?)(\d\d)(?::(\d\d))?)?\s*(?:([ap])\.?(?:\s?m\.?)?|(h|hrs|uhr|o['’]?clock))?$/.exec(
      typed,
    ) ?? [];
  if (!hours || !(minutes ?? half ?? suffix)) return NAMED_TIMES.get(typed) ?? null;
  if (!half && hours === '24' && !Number(minutes ?? 0) && !Number(seconds)) return '00:00:00';
  if (
    Number(hours) > (half ? 12 : 23) ||
    (half && Number(hours) === 0) ||
    Number(minutes) > 59 ||
    Number(seconds) > 59
  )
    return null;
  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : hours;
  return `${pad(hour)}:${minutes ?? '00'}:${seconds}`;
}

/** The milliseconds since midnight of a canonical time of day. */
export const sinceMidnight = (time: string): number => Date.parse(`1970-01-01T${time}Z`);

/** Nobody means the small hours by a bare number. */
const EARLIEST_BARE_HOUR = 7;

/** A time among other words, where "at 9" will do. `period` is "morning", "evening" or the like. */
export function timeInPhrase(text: string, period?: string): string | null {
  const bare = /^\d\d?$/.test(text);
  const time = parseTimeOfDay(bare ? `${text}:00` : text);
  if (!time || /^0|[ap]\.?m|^[a-z]/i.test(text)) return time;
  const hour = Number(time.slice(0, 2));
  if (period === 'night' && hour === 12) return `00${time.slice(2)}`;
  const isLate = period === 'night' ? hour > 5 : period !== undefined && period !== 'morning';
  if (isLate && hour > 0 && hour < 12) return `${hour + 12}${time.slice(2)}`;
  if (bare && !period && hour > 0 && hour < EARLIEST_BARE_HOUR) throw eitherHalf(text);
  return time;
}

export const eitherHalf = (hour: string) =>
  badInput(
    `"${hour}" could be morning or evening; write ${pad(hour)}:00 or ${pad((Number(hour) + 12) % 24)}:00`,
  );

export function checkDate(date: string, typed: string): string {
  const time = Date.parse(`${date}T00:00Z`);
  if (Number.isNaN(time) || !new Date(time).toISOString().startsWith(date))
    throw badInput(`there is no date "${typed}"`);
  return date;
}

/** Rewrites `14/03/2027` and `3/14/2027` with the year first, and `14/03` with the month's name. */
export function withYearFirst(text: string): string {
  const [found, first = '', , second = '', year] =
    /(?<![\d:./-])(\d\d?)([./-])(\d\d?)(?:\2(\d{2,4})\b|(?<=\/\d+)(?![\d/])|\.(?= |$))/.exec(text) ?? [];
  if (!found) return text;
  if (year && year.length < 4)
    throw badInput(`"${text}" has a short year; write the year first and in full, like 2027-01-04 09:00`);
  const spell = (day: string, month: string) =>
    text.replace(
      found,
      year ? `${year}-${pad(month)}-${pad(day)}` : `${day} ${MONTHS[Number(month) - 1] ?? month}`,
    );
  if (Number(first) > 12 || Number(first) === Number(second)) return spell(first, second);
  if (Number(second) > 12) return spell(second, first);
  throw badInput(
    `"${text}" could be day or month first; write ${spell(first, second)} or ${spell(second, first)}`,
  );
}

const DATE_AND_REST =
  /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:(?:t|,?\s+)(.+?))??(?:(?<=:\d\d:\d\d)\.(\d{1,9}))?\s*(z|utc|(?<=:\d\d.*)[+-]\d\d(?::?\d\d)?)?$/i;

export const isEndOfDay = (time: string): boolean => /(^|\s)24(\D|$)/.test(time);

export const dayAfter = (date: string): string =>
  new Date(Date.parse(`${date}T24:00Z`)).toISOString().slice(0, 10);

/** A date with the year first: alone, with a local time, or as an instant. Null for anything else. */
export function parseDate(text: string, typed = text): string | null {
  const [, year, month = '', day = '', rest, fraction = '', offset] = DATE_AND_REST.exec(text) ?? [];
  const time = parseTimeOfDay(rest ?? '0:00');
  if (!year || !time) return null;
  const date = checkDate(`${year}-${pad(month)}-${pad(day)}`, typed);
  if (!rest && !offset) return date;
  const local = `${isEndOfDay(rest ?? '') ? dayAfter(date) : date}T${time}`;
  if (!offset) return local;
  const zone = /^[+-]/.test(offset)
    ? `${offset.slice(0, 3)}:${offset.slice(3).replace(':', '') || '00'}`
    : 'Z';
  const instant = new Date(`${local}.${fraction.padEnd(3, '0').slice(0, 3)}${zone}`);
  if (Number.isNaN(instant.getTime())) throw badInput(`"${offset}" is not an offset from UTC`);
  return instant.toISOString().replace('.000Z', 'Z');
}
