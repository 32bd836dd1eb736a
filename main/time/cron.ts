import { Cron } from 'croner';
import { badInput } from '../base/errors.js';
import { monthNamed } from './times.js';
import { nextOn, remembering, timesAmong, type WallSchedule } from './wall-schedule.js';
import { weekdayNamed } from './weekdays.js';

/*
 * croner searches the calendar, in wall time. Two things stay on this side because it differs from Vixie cron
 * there: the syntax of the fields (it has more extensions than `L` and `#`, and its own rule for the two day fields), and clock changes.
 */

const NICKNAMES = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);

interface Field {
  label: string;
  min: number;
  max: number;
  /** The value of a name, or -1. */
  named?: (word: string) => number;
}

const FIELDS: Field[] = [
  { label: 'minute', min: 0, max: 59 },
  { label: 'hour', min: 0, max: 23 },
  { label: 'day of the month', min: 1, max: 31 },
  { label: 'month', min: 1, max: 12, named: monthNamed },
  { label: 'day of the week', min: 0, max: 7, named: weekdayNamed },
];

function valueOf(word: string, { label, min, max, named }: Field): number {
  const value = /^\d+$/.test(word) ? Number(word) : (named?.(word) ?? NaN);
  if (!(value >= min && value <= max)) throw badInput(`"${word}" is not a valid ${label} (${min} to ${max})`);
  return value;
}

/** `L`, `5L` and `1#2`, as croner spells them. */
function countedDay(item: string, field: Field): string | undefined {
  if (field.max === 31) return item === 'l' ? 'L' : undefined;
  const [, weekday, nth = 'l'] = (field.named === weekdayNamed && /^(\w+)(?:#([1-5l])|l)$/.exec(item)) || [];
  return weekday && `${valueOf(weekday, field) % 7}#${nth.toUpperCase()}`;
}

function expandField(text: string, field: Field): string {
  const values = new Set<number | string>();
  const isWeekday = field.named === weekdayNamed;
  for (const item of text.split(',')) {
    const counted = countedDay(item, field);
    if (counted) {
      values.add(counted);
      continue;
    }
    const [, range, first, last, stepText] = /^(\*|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item) ?? [];
    const step = Number(stepText ?? 1);
    if (!range || step < 1) throw badInput(`"${item}" is not a valid ${field.label}`);
    const from = first ? valueOf(first, field) : field.min;
    let to = last ? valueOf(last, field) : first && !stepText ? from : field.max;
    if (isWeekday && to === 0 && from > 0) to = 7;
    if (to < from) throw badInput(`the range "${item}" runs backwards`);
    for (let value = from; value <= to; value += step) values.add(isWeekday ? value % 7 : value);
  }
  return [...values].join(',');
}

function compile(expression: string): WallSchedule {
  const typed = expression.trim().toLowerCase();
  if (typed === '@reboot') throw badInput('@reboot is not a time; use "on: login"');
  const fields = (NICKNAMES.get(typed) ?? typed).split(/\s+/);
  if (fields.length !== 5) {
    throw badInput(
      `"${expression}" needs five fields (minute hour day month weekday), or a name like @daily`,
    );
  }
  // Quartz writes `?` for the day field that does not count.
  for (const index of [2, 4]) if (fields[index] === '?') fields[index] = '*';
  const starred = fields.map((field) => field.startsWith('*'));
  const [minute, hour, day, month, weekday] = FIELDS.map((field, index) =>
    expandField(fields[index] ?? '', field),
  );
  // With both day fields restricted, either may match; that is the union of two plain patterns.
  const dayPairs =
    starred[2] || starred[4]
      ? [[day, weekday]]
      : [
          [day, '*'],
          ['*', weekday],
        ];
  const patterns = dayPairs.map(
    ([days, weekdays]) =>
      new Cron(`${minute} ${hour} ${days} ${month} ${weekdays}`, { utcOffset: 0, domAndDow: true }),
  );
  const nextWall = (after: number) => {
    const next = Math.min(
      ...patterns.map((pattern) => pattern.nextRun(new Date(after))?.getTime() ?? Infinity),
    );
    return next === Infinity ? null : next;
  };
  if (nextWall(Date.UTC(2000, 0)) === null) throw badInput(`"${expression}" names a date that never comes`);
  const numbersIn = (field = '') => field.split(',').map(Number);
  return { hourly: starred[1] ?? false, nextWall, timesUpTo: timesAmong(numbersIn(hour), numbersIn(minute)) };
}

/** Throws an error that names the faulty field. */
export const parseCron = remembering(compile);

/** The first occurrence later than `after`. */
export const nextCron = (expression: string, after: number, zone: string): number | null =>
  nextOn(parseCron(expression), after, zone);
