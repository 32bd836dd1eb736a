import { DAY, millis } from '../../base/units.js';
import { parseCron } from '../../time/cron.js';
import { dayTest, daysInMonth } from '../../time/days.js';
import { parseCalendarEvent } from '../../time/on-calendar.js';
import { sinceMidnight } from '../../time/times.js';
import { type WallSchedule, byDays, nextOn } from '../../time/wall-schedule.js';
import { offsetAt, resolveAt } from '../../time/zone.js';
import { type JobSpec, monthsOf } from '../spec.js';
import type { Job } from './job.js';

/* The times of a job that goes by the calendar, and the span in which any job may run. */

export type Timed = Pick<Job, 'spec' | 'anchor'>;

/** The first and last instant at which a job may start by itself. */
export function boundsOf(
  { from, until, timezone }: JobSpec,
  machineZone: string,
): [from: number, until: number] {
  const zone = timezone ?? machineZone;
  const first = from ? resolveAt(from, 0, zone) : -Infinity;
  if (!until) return [first, Infinity];
  const isWholeDay = !until.includes('T');
  return [first, isWholeDay ? resolveAt(`${until}T24:00:00`, 0, zone) - 1 : resolveAt(until, 0, zone)];
}

const dayNumber = (date: Date): number => Math.floor(date.getTime() / DAY);
/** Weeks begin on Monday; day 0 was a Thursday. */
const weekNumber = (date: Date): number => Math.floor((dayNumber(date) + 3) / 7);
const monthNumber = (date: Date): number => date.getUTCFullYear() * 12 + date.getUTCMonth();

/** Whether a date lies a whole number of periods after the first run. */
function periodTest({ every, days }: JobSpec, first: Date): (date: Date) => boolean {
  const months = monthsOf(every);
  if (months) {
    const isItsDay = (date: Date) => date.getUTCDate() === Math.min(first.getUTCDate(), daysInMonth(date));
    return (date) =>
      (monthNumber(date) - monthNumber(first)) % months === 0 && (days !== undefined || isItsDay(date));
  }
  const length = every ? millis(every) / DAY : 1;
  return days && length % 7 === 0
    ? (date) => (weekNumber(date) - weekNumber(first)) % (length / 7) === 0
    : (date) => (dayNumber(date) - dayNumber(first)) % length === 0;
}

/** `at` with `days`, `every` or both. It counts from the date in `at`, else from `from`, else from the job's beginning. */
function timesOnDays({ spec, anchor }: Timed, zone: string): WallSchedule {
  const { at, from, days } = spec;
  const isDated = at?.includes('T');
  const origin = (isDated ? at : from) ?? '';
  const begin = origin ? resolveAt(origin, anchor, zone) : anchor + millis(spec.delay);
  const wall = isDated && !origin.endsWith('Z') ? Date.parse(`${origin}Z`) : begin + offsetAt(begin, zone);
  const times = at && !isDated ? at.split(', ').map(sinceMidnight) : [wall % DAY];
  const timeAfter = (ms: number) => times.find((time) => time > ms);
  const tests = days?.map(dayTest);
  const isListed = (date: Date) => tests?.some((test) => test(date)) ?? true;
  const first = byDays(isListed, timeAfter)(wall - 1);
  if (first === null) return { hourly: false, nextWall: () => null };
  const isInPeriod = periodTest(spec, new Date(first));
  const nextWall = byDays((date) => isInPeriod(date) && isListed(date), timeAfter);
  return { hourly: false, nextWall: origin ? (after) => nextWall(Math.max(after, first - 1)) : nextWall };
}

export function wallSchedules(job: Timed, machineZone: string): WallSchedule[] {
  const { cron, calendar, timezone } = job.spec;
  if (cron) return [parseCron(cron)];
  return calendar?.map(parseCalendarEvent) ?? [timesOnDays(job, timezone ?? machineZone)];
}

/** The first occurrence later than `after`, `from` and `until` aside. */
export function nextByCalendar(job: Timed, after: number, machineZone: string): number | null {
  const zone = job.spec.timezone ?? machineZone;
  const next = Math.min(
    ...wallSchedules(job, machineZone).map((schedule) => nextOn(schedule, after, zone) ?? Infinity),
  );
  return next === Infinity ? null : next;
}
