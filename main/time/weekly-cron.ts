import { pad } from './times.js';
import { shortName, weekdayNamed } from './weekdays.js';

/* "At 22:00 on weekdays" is stored as a cron line. These two functions go there and back. */

const GROUP_FIELDS = new Map([
  ['daily', '*'],
  ['weekdays', '1-5'],
  ['weekends', '0,6'],
]);

/** Cron's last field, for canonical entries of `days` that are all days of the week. */
export const weekdayField = (days: string[]): string =>
  days.map((day) => GROUP_FIELDS.get(day) ?? weekdayNamed(day)).join(',');

/** The keys `at` and `days` that are stored as this cron line, if there are any. */
export function timeAndDaysOf(cron: string): { at: string; days: string[] } | undefined {
  const [, minute = '', hour = '', field] =
    /^([1-5]?\d) ([12]?\d) \* \* (\*|1-5|[0-6](?:,[0-6])*)$/.exec(cron) ?? [];
  if (!field) return undefined;
  const [group] = [...GROUP_FIELDS].find(([, groupField]) => groupField === field) ?? [];
  return {
    at: `${pad(hour)}:${pad(minute)}`,
    days: group ? [group] : field.split(',').map((day) => shortName(Number(day))),
  };
}
