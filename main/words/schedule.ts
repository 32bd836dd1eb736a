import cronstrue from 'cronstrue';
import { logError } from '../base/own-log.js';
import { DAY, describeDuration, listed, millis } from '../base/units.js';
import { describeTrigger } from '../catalog/triggers/index.js';
import { type JobSpec, monthsOf, periodOf, recurs } from '../engine/index.js';
import { describeCalendarEvent, describeDays } from '../time/describe-calendar.js';

/** Rounded words only where they are exact. */
function length(duration: string): string {
  const words = describeDuration(millis(duration));
  return millis(words) === millis(duration) ? words : duration;
}

const PERIODS: Partial<Record<string, string>> = { '1m': 'minute', '1h': 'hour', '1d': 'day', '7d': 'week' };

function describeCron(cron: string): string {
  try {
    return cronstrue.toString(cron.replace(/(?<![a-z])l\b|(?<=\d)l/g, 'L').replace('#L', 'L'), {
      use24HourTimeFormat: true,
      verbose: /^\d+ \d+ \* \* \*$/.test(cron),
    });
  } catch (error) {
    logError('describing a cron line', error);
    return `By the cron line ${cron}`;
  }
}

const describeMoment = (moment: string): string =>
  moment
    .replace('T', ' ')
    .replace(/(?<=:\d\d):00(?=Z?$)/, '')
    .replace('Z', ' UTC');

function describePeriod(every: string): string {
  if (monthsOf(every)) return every.replace(/^1 /, '');
  const days = millis(every) / DAY;
  return PERIODS[every] ?? (Number.isInteger(days / 7) ? `${days / 7} weeks` : length(every));
}

function describeRepeats(spec: JobSpec): string {
  const { cron, calendar, every, flex, days, at } = spec;
  if (cron) return describeCron(cron);
  if (calendar) return calendar.map(describeCalendarEvent).join('; ');
  const start =
    at &&
    (at.includes('T')
      ? `beginning ${describeMoment(at)}`
      : `${periodOf(spec) ? 'beginning ' : ''}at ${listed(at.split(', '), 'and')}`);
  const daily = every ? '' : 'Every day';
  const onDays = days && (days[0] === 'daily' ? daily : `${every ? 'on' : 'On'} ${describeDays(days)}`);
  return [
    every && `Every ${describePeriod(every)}`,
    onDays,
    start,
    millis(flex) && `up to ${length(flex ?? '')} early`,
  ]
    .filter(Boolean)
    .join(', ');
}

function describeOnce({ at, delay, window, on, after, from }: JobSpec): string | undefined {
  const within = millis(window) ? `, within ${length(window ?? '')}` : '';
  if (at) return `Once, at ${describeMoment(at)}${within}`;
  if (on ?? after) return millis(delay) ? `With a delay of ${length(delay ?? '')}${within}` : undefined;
  if (millis(delay)) return `Once, after ${length(delay ?? '')}${within}`;
  return `Once${from ? '' : ', now'}${within}`;
}

function describeTiming(spec: JobSpec): string {
  const { from, until, jitter, timezone } = spec;
  const words = [
    recurs(spec) ? describeRepeats(spec) : describeOnce(spec),
    millis(jitter) && `up to ${length(jitter ?? '')} later`,
    from && `from ${describeMoment(from)}`,
    until && `until ${describeMoment(until)}`,
  ]
    .filter(Boolean)
    .join(', ');
  return words.charAt(0).toUpperCase() + words.slice(1) + (timezone ? ` (${timezone})` : '');
}

/** When a job runs, in words. */
export function describeSchedule(spec: JobSpec): string {
  const parts = [
    spec.after && `After ${spec.after.map((name) => `"${name}"`).join(' and ')}`,
    spec.on && `Waits for ${spec.on.map(describeTrigger).join(' or ')}`,
    describeTiming(spec),
  ];
  return parts.filter(Boolean).join('. ');
}
