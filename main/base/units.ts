import { badInput } from './errors.js';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
const LONGEST = 36_500 * DAY;

const TIME_UNITS: [RegExp, number][] = [
  [/^(ms|millis(econds?)?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hrs?|hours?)$/, HOUR],
  [/^(d|days?)$/, DAY],
  [/^(w|wks?|weeks?)$/, 7 * DAY],
];

/** A capital M is months to systemd and many libraries, and so is an m after years. In `1H30M` and `PT5M` it is clear. */
export function refuseMonthsOrMinutes(text: string): void {
  if (!/[MyY]/.test(text) || /\bPT?\d|\d ?h[a-z]* ?\d+ ?m|\d ?m ?\d+ ?s\b/i.test(text)) return;
  const [, count] =
    /(?<![\d.,])(\d[\d.,]*)\s*M(?![A-Za-z])/.exec(text) ??
    /\d ?y[a-z]*,? ?(\d+) ?m(?![a-z])/i.exec(text) ??
    [];
  if (!count) return;
  const [minutes, months] = ['minute', 'month'].map(
    (unit) => `"${count} ${unit}${count === '1' ? '' : 's'}"`,
  );
  throw badInput(`"${text}" could be minutes or months; write ${minutes} or ${months}`);
}

/** Reads `90s`, `1h30m` or `2 days` as milliseconds. */
export function parseDuration(text: string): number {
  refuseMonthsOrMinutes(text);
  const typed = text.trim().toLowerCase();
  if (/^0+$/.test(typed)) return 0;
  if (/^\d+(\.\d+)?$/.test(typed))
    throw badInput(`"${text}" needs a unit, such as ${typed}s, ${typed}m or ${typed}h`);
  const notADuration = () => badInput(`"${text}" is not a duration; write it like 90s, 1h30m or 2 days`);
  const part = /(\d+(?:\.\d+)?|\.\d+)\s*([a-z]+)(?:,?\s*(?:and\s+)?)/y;
  let total = 0;
  do {
    const [, amount, word = ''] = part.exec(typed) ?? [];
    const unit = TIME_UNITS.find(([names]) => names.test(word));
    if (!unit) throw notADuration();
    total += Number(amount) * unit[1];
  } while (part.lastIndex < typed.length);
  if (total > LONGEST) throw badInput(`"${text}" is longer than 100 years`);
  return Math.round(total);
}

/** A list of jobs asks for the same few again and again. */
const knownDurations = new Map<string, number>();

/** The milliseconds of an optional duration of a job; 0 where it is left out. */
export function millis(duration: string | undefined): number {
  if (!duration) return 0;
  if (knownDurations.size > 1000) knownDurations.clear();
  const ms = knownDurations.get(duration) ?? parseDuration(duration);
  knownDurations.set(duration, ms);
  return ms;
}

/** The shortest exact spelling, which `parseDuration` reads back. */
export function formatDuration(ms: number): string {
  let rest = ms;
  let text = '';
  for (const [unit, size] of Object.entries({ d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1 })) {
    if (rest >= size) text += `${Math.floor(rest / size)}${unit}`;
    rest %= size;
  }
  return text || '0s';
}

/** A rounded length for people: "45 s", "3 min", "2 h 5 min". */
export function describeDuration(ms: number): string {
  if (ms < SECOND) return `${Math.round(ms)} ms`;
  if (ms < 59.5 * SECOND) return `${Math.round(ms / SECOND)} s`;
  const minutes = Math.round(ms / MINUTE);
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return `${Math.round(ms / DAY)} days`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ''}`;
}

/** Reads `2GB` (powers of 1000) or `500 MiB` (powers of 1024) as bytes. */
export function parseSize(text: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:b|bytes?|([kmgt])(i?)b?)$/i.exec(text.trim());
  if (!match) throw badInput(`"${text}" is not a size; write it with a unit, like 500MB or 2GB`);
  const power = match[2] ? 'kmgt'.indexOf(match[2].toLowerCase()) + 1 : 0;
  return Math.round(Number(match[1]) * (match[3] ? 1024 : 1000) ** power);
}

export function describeSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

const twoDigits = (count: number): string => String(count).padStart(2, '0');

/** A local time with as much of its date as it takes: "at 14:00", "Tue 09:00", "4 Jan 2027 09:00". */
export function describeTime(time: number, now: number): string {
  const date = new Date(time);
  const clock = `${twoDigits(date.getHours())}:${twoDigits(date.getMinutes())}`;
  const apart = Math.abs(time - now);
  if (apart < 2 * DAY && date.getDay() === new Date(now).getDay()) return `at ${clock}`;
  const [weekday, month, day, year] = date.toDateString().split(' ');
  return apart < 6 * DAY ? `${weekday} ${clock}` : `${Number(day)} ${month} ${year} ${clock}`;
}

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** "a, b or c" */
export const listed = (words: readonly string[], last = 'or'): string =>
  words.length > 1 ? `${words.slice(0, -1).join(', ')} ${last} ${words.at(-1)}` : words.join('');

export const toIso = (time: number | null): string | null =>
  time === null ? null : new Date(time).toISOString();

export function localTime(iso: string): string {
  const date = new Date(iso);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replace('T', ' ');
}
