import type { FieldError } from '../../base/errors.js';
import { listed } from '../../base/units.js';
import type { JobSpec } from '../../engine/index.js';
import { parseCalendarEvent } from '../../time/on-calendar.js';
import { MONTHS, monthNamed } from '../../time/times.js';

/* A cron line or a calendar event for the 29th, 30th or 31st leaves out the months that have no such day. */

const SHORTEST = 28;
const ALL_MONTHS = MONTHS.map((_name, index) => index + 1);
/** With more days than this, it is a rhythm rather than a few dates. */
const FEW_DAYS = 6;

function lengthOf(month: number): number {
  if (month === 2) return SHORTEST;
  return [4, 6, 9, 11].includes(month) ? 30 : 31;
}

function leftOut(days: number[], months = ALL_MONTHS): string | undefined {
  const day = Math.min(...days.filter((one) => one > SHORTEST));
  const short = months.filter((month) => lengthOf(month) < day);
  // 29 February alone is meant as it is, and so is a span that reaches back to the 28th.
  if (!short.length || short.length === months.length || days.includes(SHORTEST) || days.length > FEW_DAYS)
    return undefined;
  const names = short.map((month) => (MONTHS[month - 1] ?? '').replace(/^./, (first) => first.toUpperCase()));
  return `the ${day}${day === 31 ? 'st' : 'th'} is skipped in ${listed(names, 'and')}${day === 29 ? ', but for leap years' : ''}`;
}

function leftOutByCron(cron: string): string | undefined {
  const [, , days = '*', months = '*'] = cron.split(' ');
  if (!/^[\d,]+$/.test(days) || !/^(\*|[\w,]+)$/.test(months)) return undefined;
  const chosen = months === '*' ? undefined : months.split(',').map((one) => Number(one) || monthNamed(one));
  return leftOut(days.split(',').map(Number), chosen);
}

function leftOutByCalendar(events: string[]): string | undefined {
  const parsed = events.map((event) => parseCalendarEvent(event));
  if (parsed.some(({ fromEnd }) => fromEnd)) return undefined;
  return parsed
    .map(({ days = [], months, weekdays }) => (weekdays ? undefined : leftOut(days, months)))
    .find(Boolean);
}

export function warningsOfShortMonths({ cron, calendar }: JobSpec): FieldError[] {
  const ways = [
    ['cron', cron && leftOutByCron(cron), 'L as the day'],
    ['calendar', calendar && leftOutByCalendar(calendar), '*-*~01'],
  ] as const;
  return ways.flatMap(([key, skipped, way]) =>
    skipped ? { path: [key], message: `${skipped}; for the month's last day, write ${way}` } : [],
  );
}
