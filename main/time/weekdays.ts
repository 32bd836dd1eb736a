/* The days of the week, by number as in `Date` and cron: Sunday is 0. */

export const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');

/** The short names, in the order in which a week is shown. */
export const WEEK = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];

export const DAY_GROUPS: Record<string, string[]> = {
  daily: WEEK,
  weekdays: WEEK.slice(0, 5),
  weekends: WEEK.slice(5),
};

/** The day that a lower-case word names: `mo`, `mon`, `monday` or `mondays`. -1 if it names none. */
export function weekdayNamed(word = ''): number {
  if (word.length < 2) return -1;
  const singular = word === 'weds' ? 'wed' : word.replace(/(?<=day)s$/, '');
  return WEEKDAYS.findIndex((name) => name.startsWith(singular));
}

export const shortName = (weekday: number): string => WEEKDAYS[weekday % 7]?.slice(0, 3) ?? '';

/** The days from `first` to `last`, both included, across the end of the week if need be. */
export const weekdaysFrom = (first: number, last: number): number[] =>
  Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, index) => (first + index) % 7);

/** The days of the week that a canonical entry of `days` stands for; undefined for a day of the month. */
export function weekdaysOf(day: string): number[] | undefined {
  const weekdays = (Object.hasOwn(DAY_GROUPS, day) ? (DAY_GROUPS[day] ?? []) : [day]).map(weekdayNamed);
  return weekdays.includes(-1) ? undefined : weekdays;
}
