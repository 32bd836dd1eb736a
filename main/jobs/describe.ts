import cronstrue from 'cronstrue';
import { describeDuration, millis } from '../base/units.js';
import { describeTrigger } from '../catalog/triggers/index.js';
import type { JobSpec } from '../engine/spec.js';

/** Rounded words only where they are exact. */
function length(duration: string): string {
  const words = describeDuration(millis(duration));
  return millis(words) === millis(duration) ? words : duration;
}

const PERIODS: Partial<Record<string, string>> = { '1m': 'minute', '1h': 'hour', '1d': 'day', '7d': 'week' };

function describeCron(cron: string): string {
  try {
    return cronstrue.toString(cron, { use24HourTimeFormat: true, verbose: /^\d+ \d+ \* \* \*$/.test(cron) });
  } catch {
    return `By the cron line ${cron}`;
  }
}

function describeTiming({
  every,
  flex,
  cron,
  at,
  delay,
  window,
  timezone,
  on,
  after,
}: JobSpec): string | undefined {
  const zone = timezone ? ` (${timezone})` : '';
  if (cron) return describeCron(cron) + zone;
  if (every)
    return `Every ${PERIODS[every] ?? length(every)}${millis(flex) ? `, up to ${length(flex ?? '')} early` : ''}`;
  const within = millis(window) ? `, within ${length(window ?? '')}` : '';
  if (at)
    return `Once, at ${at
      .replace('T', ' ')
      .replace(/(?<=:\d\d):00(?=Z?$)/, '')
      .replace('Z', ' UTC')}${zone}${within}`;
  if (on ?? after) return millis(delay) ? `With a delay of ${length(delay ?? '')}${within}` : undefined;
  return `Once, ${millis(delay) ? `after ${length(delay ?? '')}` : 'now'}${within}`;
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
