import { badInput } from '../base/errors.js';
import { HOUR, MINUTE, SECOND } from '../base/units.js';
import { daysInMonth } from './days.js';
import { byDays, remembering, timesAmong, type WallSchedule } from './wall-schedule.js';
import { weekdayNamed, weekdaysFrom } from './weekdays.js';
import { isZone } from './zone.js';

/* systemd's calendar events, as systemd.time(7) gives them: `Mon..Fri *-*-01..07 05:30:00 Europe/Berlin`. */

const SHORTHANDS = new Map([
  ['minutely', '*:*'],
  ['hourly', '*:00'],
  ['daily', '00:00'],
  ['weekly', 'mon'],
  ['monthly', '*-01'],
  ['quarterly', '01,04,07,10-01'],
  ...['semiannually', 'semi-annually', 'biannually', 'bi-annually'].map(
    (name) => [name, '01,07-01'] as const,
  ),
  ...['yearly', 'annually', 'anually'].map((name) => [name, '01-01'] as const),
]);

/** Each field is sorted, or undefined where any value will do. */
export interface CalendarEvent extends WallSchedule {
  weekdays?: number[];
  years?: number[];
  months?: number[];
  days?: number[];
  /** `days` count back from the month's end, the last being 1. */
  fromEnd: boolean;
  hours: number[];
  minutes: number[];
  seconds: number[];
}

const RANGES = {
  year: [1970, 2199],
  month: [1, 12],
  day: [1, 31],
  hour: [0, 23],
  minute: [0, 59],
  second: [0, 59],
} as const;

const sorted = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

function valuesOf(text: string, label: keyof typeof RANGES, fromEnd = false): number[] {
  const [min, max] = RANGES[label];
  const number = (digits: string) => {
    const value = Number(digits);
    return label === 'year' && value < 100 ? value + (value < 70 ? 2000 : 1900) : value;
  };
  return sorted(
    text.split(',').flatMap((item) => {
      // Lull keeps time to the second.
      const whole = label === 'second' ? item.replace(/(?<=\d)\.\d+/g, '') : item;
      const [all, first, last, stepText] = /^(?:\*|(\d+)(?:\.\.(\d+))?)(?:\/(\d+))?$/.exec(whole) ?? [];
      const step = Number(stepText ?? 1);
      const from = first ? number(first) : min;
      const to = last ? number(last) : first && !stepText ? from : max;
      if (!all || step < 1 || from < min || to > max || from > to)
        throw badInput(`"${item}" is not a valid ${label} (${min} to ${max})`);
      // An open repetition runs towards the month's end.
      if (fromEnd && first && stepText && !last)
        return Array.from({ length: Math.ceil(from / step) }, (_, n) => from - n * step);
      return Array.from({ length: Math.floor((to - from) / step) + 1 }, (_, n) => from + n * step);
    }),
  );
}

function weekdaysIn(text: string): number[] {
  const sinceMonday = (name: string) => {
    const weekday = weekdayNamed(name);
    if (weekday < 0) throw badInput(`"${name}" is not a weekday; write it like Mon..Fri *-*-* 09:00`);
    return (weekday + 6) % 7;
  };
  return sorted(
    text
      .replace(/,$/, '')
      .split(',')
      .flatMap((item) => {
        const [from = 0, to = from, more] = item.split(/\.\.|-/).map(sinceMonday);
        if (to < from || more !== undefined) throw badInput(`the range "${item}" runs backwards`);
        return weekdaysFrom(from + 1, to + 1);
      }),
  );
}

function fieldsOf(expression: string): Omit<CalendarEvent, 'nextWall'> {
  const typed = expression.trim().split(/\s+/);
  const last = typed.at(-1) ?? '';
  const zone = typed.length > 1 && /^[a-z]/i.test(last) && isZone(last) ? typed.pop() : undefined;
  const text = typed.join(' ').toLowerCase();
  const words = (SHORTHANDS.get(text) ?? text).split(' ');
  const take = (pattern: RegExp) => (pattern.test(words[0] ?? '') ? words.shift() : undefined);
  const weekdays = take(/^[a-z]/);
  const date = take(/^[^:]+[-~][^:]+$/) ?? '*-*';
  const time = take(/:/) ?? '0:0';
  const [, year = '*', month, separator, day = '*'] =
    /^(?:([^-~]+)-)?([^-~]+)([-~])([^-~]+)$/.exec(date) ?? [];
  const [hour = '', minute = '', second = '0', more] = time.split(':');
  if (words.length || !month || more !== undefined)
    throw badInput(`"${expression}" is not a calendar event; write it like Mon..Fri *-*-* 09:00`);
  const fromEnd = separator === '~';
  return {
    zone,
    hourly: hour.startsWith('*'),
    weekdays: weekdays === undefined ? undefined : weekdaysIn(weekdays),
    years: year === '*' ? undefined : valuesOf(year, 'year'),
    months: month === '*' ? undefined : valuesOf(month, 'month'),
    days: day === '*' ? undefined : valuesOf(day, 'day', fromEnd),
    fromEnd,
    hours: valuesOf(hour, 'hour'),
    minutes: valuesOf(minute, 'minute'),
    seconds: valuesOf(second, 'second'),
  };
}

/** Throws an error that names the faulty field. */
export const parseCalendarEvent = remembering((expression): CalendarEvent => {
  const fields = fieldsOf(expression);
  const { weekdays, years, months, days, fromEnd, hours, minutes, seconds } = fields;
  const allows = (values: number[] | undefined, value: number) => values?.includes(value) ?? true;
  const isDay = (date: Date) =>
    allows(years, date.getUTCFullYear()) &&
    allows(months, date.getUTCMonth() + 1) &&
    allows(weekdays, date.getUTCDay()) &&
    allows(days, fromEnd ? daysInMonth(date) + 1 - date.getUTCDate() : date.getUTCDate());
  function timeAfter(ms: number): number | undefined {
    for (const hour of hours.filter((one) => (one + 1) * HOUR > ms)) {
      for (const minute of minutes) {
        const start = hour * HOUR + minute * MINUTE;
        const second = start + MINUTE > ms ? seconds.find((one) => start + one * SECOND > ms) : undefined;
        if (second !== undefined) return start + second * SECOND;
      }
    }
    return undefined;
  }
  const nextWall = byDays(isDay, timeAfter);
  if (nextWall(Date.UTC(years?.[0] ?? 2000, 0) - 1) === null)
    throw badInput(`"${expression}" names a date that never comes`);
  return { ...fields, nextWall, timesUpTo: timesAmong(hours, minutes, seconds) };
});
