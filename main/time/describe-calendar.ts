import { listed } from '../base/units.js';
import { parseCalendarEvent } from './on-calendar.js';
import { MONTHS, pad } from './times.js';
import { WEEKDAYS, weekdaysOf } from './weekdays.js';

/* Days, dates and systemd's calendar events in words. */

const capital = (word = ''): string => word.charAt(0).toUpperCase() + word.slice(1);
const all = (words: string[]): string => listed(words, 'and');

const ordinal = (n: number): string =>
  `${n}${(n % 100 > 10 && n % 100 < 14 ? undefined : ['th', 'st', 'nd', 'rd'][n % 10]) ?? 'th'}`;

/** Sorted values, with three or more in a row as "a to b". */
function runs(values: number[], name: (value: number) => string = String): string {
  const words = values.flatMap((value, index) => {
    const has = (offset: number) => values[index + offset] === value + offset;
    if (has(-1) && (has(1) || has(-2))) return [];
    let length = 1;
    while (has(length)) length++;
    return length > 2 ? `${name(value)} to ${name(value + length - 1)}` : name(value);
  });
  return all(words);
}

const weekdayWords = (weekdays: number[]): string =>
  runs([...new Set(weekdays.map((day) => day || 7))].sort(), (day) => capital(WEEKDAYS[day % 7]));

/** The canonical entries of `days`, to follow "on". */
export function describeDays(days: string[]): string {
  const weekdays = days.flatMap((day) => weekdaysOf(day) ?? []);
  const dates = days
    .map(Number)
    .filter(Boolean)
    .sort((a, b) => a - b);
  const counted = days.filter((day) => !weekdaysOf(day) && !Number(day));
  const ofMonth = [
    ...(dates.length ? [runs(dates, ordinal)] : []),
    ...counted.map((day) => (day === 'last' ? 'last day' : day.replace(/(?<= )(?!week)\w+/, capital))),
  ];
  const shorter =
    dates.some((date) => date > 28) && !days.includes('last') ? " (or a shorter month's last day)" : '';
  return all(
    [weekdayWords(weekdays), ofMonth.length ? `the ${all(ofMonth)} of the month${shorter}` : ''].filter(
      Boolean,
    ),
  );
}

const stepOf = ([first, second, ...rest]: number[]): number | undefined =>
  first === 0 &&
  second &&
  (rest.length + 2) * second === 60 &&
  rest.every((value, index) => value === (index + 2) * second)
    ? second
    : undefined;

function timeWords(hours: number[], minutes: number[], seconds: number[]): string {
  if (hours.length * minutes.length * seconds.length <= 6) {
    const times = hours.flatMap((hour) =>
      minutes.flatMap((minute) =>
        seconds.map((second) => `${pad(hour)}:${pad(minute)}${second ? `:${pad(second)}` : ''}`),
      ),
    );
    return `At ${all(times)}`;
  }
  const step = stepOf(minutes);
  const inHour = step ? `Every ${step === 1 ? 'minute' : `${step} minutes`}` : `At minute ${runs(minutes)}`;
  const ofHours = hours.length < 24 ? ` of the hours ${runs(hours, pad)}` : step ? '' : ' of every hour';
  return inHour + ofHours + (seconds.join() === '0' ? '' : `, at second ${runs(seconds)}`);
}

export function describeCalendarEvent(expression: string): string {
  const { weekdays, years, months, days, fromEnd, hours, minutes, seconds, zone } =
    parseCalendarEvent(expression);
  const dates =
    days &&
    (fromEnd
      ? days.join() === '1'
        ? 'last day'
        : `${runs(days, ordinal)} day from the end`
      : runs(days, ordinal));
  const monthNames = months && runs(months, (month) => capital(MONTHS[month - 1]));
  const parts = [
    timeWords(hours, minutes, seconds),
    weekdays && `on ${weekdayWords(weekdays)}`,
    dates
      ? `${weekdays ? 'if that is' : 'on'} the ${dates} of ${monthNames ?? 'the month'}`
      : monthNames && `in ${monthNames}`,
    !weekdays && !dates && hours.length < 24 && 'every day',
    years && `in ${runs(years)}`,
  ];
  return parts.filter(Boolean).join(', ') + (zone ? ` (${zone})` : '');
}
