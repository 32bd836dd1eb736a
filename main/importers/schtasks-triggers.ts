import { badInput } from '../base/errors.js';
import { DAY, MINUTE } from '../base/units.js';
import { readDuration } from '../time/duration-words.js';
import { MONTHS, pad, parseDate } from '../time/times.js';
import { WEEKDAYS } from '../time/weekdays.js';
import { readZone } from '../time/zone-words.js';
import { parseJob } from '../jobs/parse.js';
import { type Timing, type Translation, lengthOf } from './importer.js';
import { triggersOfEvents } from './schtasks-events.js';
import type { XmlNode } from './xml.js';

/* Task Scheduler's triggers as schedules. */

export const spanIn = (node: XmlNode | undefined, name: string, fallback = 'PT0S'): number =>
  readDuration(node?.value(name) ?? fallback);

const localTime = (wall: number): string => new Date(wall).toISOString().slice(0, 19);

/** A boundary as the wall shows it. With an offset, it is "synchronised across time zones". */
function boundaryOf(text: string): { wall: number; timezone?: string } {
  const [, local = '', offset] = /^(.*?)(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/.exec(text) ?? [];
  const wall = Date.parse(`${parseDate(local)}Z`);
  if (Number.isNaN(wall)) throw badInput(`"${text}" is not a date and a time`);
  return { wall, timezone: offset && readZone(offset) };
}

function numbersIn(list: XmlNode | undefined, names: string[]): number[] {
  return (list?.take().children ?? []).map(({ name }) => {
    if (!names.includes(name.toLowerCase())) throw badInput(`${list?.name} cannot hold ${name}`);
    return names.indexOf(name.toLowerCase());
  });
}

const weekdayNames = (weekdays: number[], shift = 0): string[] =>
  weekdays.map((day) => WEEKDAYS[(day + shift) % 7]?.slice(0, 3) ?? '');

/** The dates of a monthly schedule, as the start of calendar events. */
function monthlyDates(schedule: XmlNode): string[] {
  const chosen = numbersIn(schedule.child('Months'), MONTHS).map((month) => pad(month + 1));
  const months = chosen.length % 12 ? chosen.join() : '*';
  const items = (name: string) =>
    schedule.child(name)?.children.map(({ text }) => text.trim().toLowerCase()) ?? [];
  const weekdays = weekdayNames(numbersIn(schedule.child('DaysOfWeek'), WEEKDAYS)).join();
  const days = items('DaysOfMonth');
  const numbered = days.filter((day) => day !== 'last');
  return [
    ...(numbered.length ? [`*-${months}-${numbered.map((day) => pad(day)).join()}`] : []),
    ...(days.includes('last') ? [`*-${months}~01`] : []),
    ...items('Weeks').map(
      (week) =>
        `${weekdays} *-${months}${week === 'last' ? '~07/1' : `-${pad(Number(week) * 7 - 6)}..${pad(Number(week) * 7)}`}`,
    ),
  ];
}

const clock = (ms: number): string => localTime(ms).slice(11);

/** Times of day as few calendar events: the minutes that share their hours go together. */
function eventsAt(date: string, times: number[]): string[] {
  const group = (pairs: string[][]) => {
    const groups = new Map<string, string[]>();
    for (const [key = '', value = ''] of pairs) groups.set(key, [...(groups.get(key) ?? []), value]);
    return [...groups];
  };
  const parts = [...new Set(times)].sort((a, b) => a - b).map((time) => clock(time).split(':'));
  const byMinute = group(parts.map(([hour = '', minute = '']) => [minute, hour]));
  const byHours = group(
    byMinute.map(([minute, hours]) => [hours.length === 24 ? '*' : hours.join(), minute]),
  );
  return byHours.map(([hours, minutes]) => `${date} ${hours}:${minutes.join()}:${parts[0]?.[2]}`);
}

function calendarTiming(trigger: XmlNode, start: number, offsets: number[], job: Translation): Timing {
  const times = offsets.map((offset) => (start % DAY) + offset);
  const byDay = trigger.child('ScheduleByDay')?.take();
  const byWeek = trigger.child('ScheduleByWeek');
  const weekdays = numbersIn(byWeek?.child('DaysOfWeek'), WEEKDAYS);
  const count = byDay?.count('DaysInterval') ?? byWeek?.count('WeeksInterval') ?? 1;
  if (byDay && count === 1)
    return {
      calendar: eventsAt(
        '*-*-*',
        times.map((time) => time % DAY),
      ),
    };
  if (byWeek && count === 1) {
    const shifts = [...new Set(times.map((time) => Math.floor(time / DAY)))];
    const timesOn = (shift: number) =>
      times.flatMap((time) => (Math.floor(time / DAY) === shift ? time % DAY : []));
    return {
      calendar: shifts.flatMap((shift) => eventsAt(weekdayNames(weekdays, shift).join(), timesOn(shift))),
    };
  }
  const sameDay = times.filter((time) => time < DAY);
  if (sameDay.length < times.length) job.warn('Repetition: the runs that fall after midnight are left out');
  const at = sameDay.map(clock).join(', ');
  if (byDay) return { every: `${count}d`, at };
  if (byWeek) {
    // Its weeks count from that of the start, even where no chosen day is left in that one.
    const sinceMonday = (new Date(start).getUTCDay() + 6) % 7;
    const isUsedUp = weekdays.every((day) => (day + 6) % 7 < sinceMonday);
    if (weekdays.includes(0))
      job.warn('WeeksInterval: here a week begins on Monday; check which Sundays it runs on');
    const from = localTime(isUsedUp ? start + (count * 7 - sinceMonday) * DAY : start);
    return { every: `${count}w`, at, days: weekdayNames(weekdays), from };
  }
  const monthly = trigger.child('ScheduleByMonth') ?? trigger.child('ScheduleByMonthDayOfWeek');
  if (!monthly) throw badInput('it names no days');
  return { calendar: monthlyDates(monthly).flatMap((date) => eventsAt(date, sameDay)) };
}

function timedTrigger(trigger: XmlNode, job: Translation): Timing {
  const { wall: start, timezone } = boundaryOf(trigger.value('StartBoundary') ?? '');
  const repetition = trigger.child('Repetition');
  const interval = spanIn(repetition, 'Interval');
  const duration = spanIn(repetition, 'Duration');
  if (interval && interval < MINUTE) throw badInput('its Interval is shorter than a minute');
  const common = { timezone, jitter: lengthOf(spanIn(trigger, 'RandomDelay')) };
  const isOnce = trigger.name === 'TimeTrigger';
  if (interval && (isOnce || !duration)) {
    for (const schedule of trigger.children.filter(({ name }) => name.startsWith('ScheduleBy')))
      schedule.take();
    const jitter = lengthOf(Math.min(interval, spanIn(trigger, 'RandomDelay')));
    return {
      timezone,
      jitter,
      every: lengthOf(interval),
      at: localTime(start),
      until: duration ? localTime(start + duration) : undefined,
    };
  }
  if (isOnce) {
    if (start < Date.now() - DAY)
      throw badInput(`its time, ${localTime(start).replace('T', ' ')}, has passed`);
    return { ...common, at: localTime(start) };
  }
  // A repetition includes the end of its duration.
  const offsets = Array.from(
    { length: interval ? Math.floor(Math.min(duration, 7 * DAY) / interval) + 1 : 1 },
    (_, index) => index * interval,
  );
  const timing = calendarTiming(trigger, start, offsets, job);
  // A start that has passed matters only to what counts from it, and would keep two triggers from sharing a job.
  return {
    ...common,
    from: timing.every || start > Date.now() - DAY ? localTime(start) : undefined,
    ...timing,
  };
}

function eventTrigger(trigger: XmlNode, job: Translation): Timing {
  const delay = lengthOf(spanIn(trigger, 'Delay'));
  const start = trigger.value('StartBoundary');
  const from = start && boundaryOf(start).wall > Date.now() ? start : undefined;
  const repetition = trigger.child('Repetition');
  const every = lengthOf(spanIn(repetition, 'Interval'));
  if (spanIn(repetition, 'Duration')) job.warn(`${trigger.name}: its Repetition goes on past its Duration`);
  if (every && delay) job.warn(`${trigger.name}: its Delay applies only to the first run`);
  if (trigger.name === 'IdleTrigger') return { on: ['idle'], every, from };
  if (trigger.name === 'EventTrigger')
    return { on: triggersOfEvents(trigger.value('Subscription') ?? '', job), delay, every, from };
  const isUnlock = trigger.value('StateChange') === 'SessionUnlock';
  if (!isUnlock && trigger.name !== 'LogonTrigger' && trigger.name !== 'BootTrigger')
    throw badInput('Lull has no such trigger');
  if (trigger.name !== 'LogonTrigger')
    job.warn(`${trigger.name} becomes ${isUnlock ? 'waking from sleep' : 'your login'}`);
  // Lull runs for one user, whose login it is.
  trigger.value('UserId');
  return { on: [isUnlock ? 'resume' : 'login'], delay, every, from };
}

export function readTrigger(trigger: XmlNode, job: Translation): void {
  const before = job.timings.length;
  job.attempt(trigger.name, () => {
    if (!trigger.flag('Enabled', true)) throw badInput('it is not Enabled');
    const timing = /^(Time|Calendar)Trigger$/.test(trigger.name)
      ? timedTrigger(trigger, job)
      : eventTrigger(trigger, job);
    const end = trigger.value('EndBoundary')?.replace(/\.\d+/, '');
    const ended = { ...timing, until: [timing.until, end].filter(Boolean).sort()[0] };
    parseJob({ name: 'trigger', command: 'true', ...ended });
    job.timings.push(ended);
  });
  if (job.timings.length === before || !trigger.children.length) trigger.take();
}
