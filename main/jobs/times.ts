import { badInput } from '../base/errors.js';
import { WEEKDAYS } from '../engine/cron.js';

const pad = (value: number | string, length = 2): string => String(value).padStart(length, '0');

/** Reads `9:00`, `9am` or `21:30:15` as `HH:MM:SS`; null if it is no time of day. */
export function parseTimeOfDay(text: string): string | null {
  const typed = text.trim().toLowerCase();
  if (typed === 'noon' || typed === 'midnight') return typed === 'noon' ? '12:00:00' : '00:00:00';
  const [, hours, minutes, seconds = '00', half] =
    /^(\d{1,2})(?:[:.](\d\d)(?::(\d\d))?)?\s*(?:([ap])\.?m\.?)?$/.exec(typed) ?? [];
  if (!hours || (!minutes && !half)) return null;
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

const DATE_AND_REST =
  /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:(?:t|,?\s+)(.+?))??(?:(?<=:\d\d:\d\d)\.(\d{1,9}))?\s*(z|utc|(?<=:\d\d.*)[+-]\d\d(?::?\d\d)?)?$/i;

/** The canonical form of `at`: an instant, a local date and time, or a time of day. */
export function parseAt(text: string): string {
  const typed = text.trim();
  const timeOnly = parseTimeOfDay(typed);
  if (timeOnly) return timeOnly.replace(/:00$/, '');
  if (/^\d\d?[./-]\d\d?[./-]\d{2,4}\b/.test(typed)) {
    throw badInput(`"${text}" could be day or month first; write the year first, like 2027-01-04 09:00`);
  }
  const [, year, month = '', day = '', rest = '0:00', fraction = '', offset] =
    (typed.length < 60 && DATE_AND_REST.exec(typed)) || [];
  const time = parseTimeOfDay(rest);
  if (!year || !time) throw badInput(`"${text}" is not a time; write it like 9:00, 9am or 2027-01-04 09:00`);
  const local = `${year}-${pad(month)}-${pad(day)}T${time}`;
  const asUtc = new Date(`${local}Z`);
  if (Number.isNaN(asUtc.getTime()) || !asUtc.toISOString().startsWith(local))
    throw badInput(`there is no date "${text}"`);
  if (!offset) return local;
  const zone = /^[+-]/.test(offset)
    ? `${offset.slice(0, 3)}:${offset.slice(3).replace(':', '') || '00'}`
    : 'Z';
  const instant = new Date(`${local}.${fraction.padEnd(3, '0').slice(0, 3)}${zone}`);
  if (Number.isNaN(instant.getTime())) throw badInput(`"${offset}" is not an offset from UTC`);
  return instant.toISOString().replace('.000Z', 'Z');
}

const DAY_GROUPS = new Map([
  ['daily', '*'],
  ['weekdays', '1-5'],
  ['weekends', '0,6'],
]);

/** The cron expression for a time of day on `days`: weekday names, `daily`, `weekdays` or `weekends`. */
export function cronForDays(at: string | undefined, days: string[]): string {
  const [, hour, minute] = /^(\d\d):(\d\d)$/.exec(at ?? '') ?? [];
  if (!hour) throw badInput('needs "at" with a time of day, like 22:00');
  const words = days.flatMap((entry) => entry.toLowerCase().split(/[\s,]+/)).filter(Boolean);
  const fields = words.map((word) => {
    const weekday = word.length >= 2 ? WEEKDAYS.findIndex((name) => name.startsWith(word)) : -1;
    const field = weekday >= 0 ? String(weekday) : DAY_GROUPS.get(word);
    if (!field) throw badInput(`"${word}" is not a weekday, or one of daily, weekdays, weekends`);
    return field;
  });
  if (!fields.length) throw badInput('must name a day');
  return `${Number(minute)} ${Number(hour)} * * ${fields.includes('*') ? '*' : fields.join(',')}`;
}
