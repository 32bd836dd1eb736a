import type { FieldError } from '../../base/errors.js';
import { DAY, SECOND, millis } from '../../base/units.js';
import { type JobSpec, boundsOf, isByCalendar, monthsOf, periodOf, recurs } from '../../engine/index.js';
import { isRelative } from '../../time/date-words.js';
import { weekdaysOf } from '../../time/weekdays.js';

/* How the keys that say when may combine. */

type Key = keyof JobSpec;

const EXCLUSIVE: [Key, Key][] = [
  ['every', 'cron'],
  ['at', 'cron'],
  ['days', 'cron'],
  ['every', 'calendar'],
  ['at', 'calendar'],
  ['days', 'calendar'],
  ['calendar', 'cron'],
  ['window', 'every'],
  ['window', 'cron'],
  ['window', 'calendar'],
  ['window', 'days'],
];
const EXCLUSIVE_IF_ONCE: [Key, Key][] = [
  ['at', 'delay'],
  ['at', 'on'],
];

function daysFault({ at, every, days = [] }: JobSpec): string | undefined {
  const months = monthsOf(every);
  if (every && !months && millis(every) % DAY !== 0)
    return `cannot go with every ${every}; to keep it to some days or hours, use the need "hours"`;
  if (!at) return 'needs "at" with a time of day, like 22:00';
  const weekly = days.find((day) => weekdaysOf(day));
  if (months && weekly)
    return `could be each ${weekly} or one a month; leave "every" out, or write it like "first monday"`;
  if (every && !months && days.some((day) => !weekdaysOf(day)))
    return `names days of the month, so "every" must be in months`;
  return undefined;
}

export function timingProblems(spec: JobSpec): FieldError[] {
  const problems: FieldError[] = [];
  const complain = (key: Key, message: string) => problems.push({ path: [key], message });
  for (const [one, other] of recurs(spec) ? EXCLUSIVE : EXCLUSIVE_IF_ONCE) {
    if (spec[one] !== undefined && spec[other] !== undefined) complain(one, `cannot go with "${other}"`);
  }
  if (problems.length) return problems;
  const { at, every, flex, from, until } = spec;
  const period = periodOf(spec);
  const fault = spec.days && daysFault(spec);
  if (fault) complain('days', fault);
  else if (at?.includes(',') && !isRelative(at) && !isByCalendar(spec)) {
    complain(
      'at',
      every
        ? `takes one time with every ${every}`
        : 'several times could be once or each day; add "days: daily", or make a job for each',
    );
  }
  if (period !== undefined && period < SECOND) complain('every', 'must be at least 1s');
  if (flex !== undefined && !every) complain('flex', 'goes with "every"; a one-time job takes "window"');
  else if (flex !== undefined && period === undefined)
    complain('flex', 'cannot go with a time of day or with months; "jitter" can');
  for (const key of ['flex', 'jitter'] as const)
    if (period && millis(spec[key]) > period) complain(key, `must not be longer than every (${every})`);
  if (spec.timezone && !isByCalendar(spec) && !(at ?? from ?? until))
    complain('timezone', 'goes with "cron" or "at"');
  if (from?.includes('-') && until?.includes('-') && !isRelative(from) && !isRelative(until)) {
    const [first, last] = boundsOf(spec, 'UTC');
    if (last < first) complain('until', 'is before "from"');
  }
  return problems;
}
