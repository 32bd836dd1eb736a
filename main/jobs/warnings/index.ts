import { type Json, isObject } from '../../base/data.js';
import type { FieldError } from '../../base/errors.js';
import { MINUTE, describeTime } from '../../base/units.js';
import { type Job, type JobSpec, boundsOf, firstOccurrence, recurs, worksOf } from '../../engine/index.js';
import { kindOf, traitsOf, valueOfWork } from '../../kinds/index.js';
import { warningsOfShortMonths } from './short-months.js';
import { warningsOfTools } from './tools.js';
import { unexpandedIn } from './unexpanded.js';

/* What is accepted, and probably not what was meant. Each warning says how it was read, and how to say the other thing. */

function warningOfValue(key: string, value: Json): string | undefined {
  if (typeof value !== 'string') return undefined;
  if (key === 'on' && /boot|start/i.test(value))
    return `"${value}" is read as "login": Lull starts when you log in`;
  if (
    key === 'at' &&
    /^[^:]*(\d{4}[-/.]\d\d?[-/.]\d\d?|\d{4}|day|tomorrow)\s*$/i.test(value) &&
    !/\d\s*[ap]\.?m|noon|^\s*(in|after) |\bat \d|\dh\d/i.test(value)
  )
    return `"${value}" has no time of day, so it is read as 00:00; add one, like 09:00`;
  return undefined;
}

/** Warnings about the spelling, which the checked job no longer shows. */
export function warningsOfEntry(entry: unknown): FieldError[] {
  if (!isObject(entry)) return [];
  return Object.entries(entry).flatMap(([key, value]): FieldError[] => {
    const message = warningOfValue(key.toLowerCase(), value);
    return message ? [{ path: [key], message }] : [];
  });
}

function warningOfCron(cron: string): string | undefined {
  const [minute = '', hour = '*', day = '*', , weekday = '*'] = cron.split(' ');
  if (minute === '*' && hour !== '*')
    return `"${cron}" runs each minute of those hours; for once in each, begin it with 0`;
  if (!/^[*?]/.test(day) && !/^[*?]/.test(weekday))
    return `"${cron}" runs when either day field matches, not only when both do; the first Monday is written * * 1#1`;
  const step = Number(/^\*\/(\d+)$/.exec(minute)?.[1] ?? 1);
  return 60 % step
    ? `"${minute}" starts anew each hour, so its runs are not ${step} minutes apart; "every: ${step}m" is`
    : undefined;
}

/** Warnings about what a checked job says. */
export function warningsOfSpec(spec: JobSpec, emptyFolders: string[]): FieldError[] {
  const warnings: FieldError[] = [];
  const warn = (path: string, message: string | false | undefined) =>
    message && warnings.push({ path: path.split('.'), message });
  const withComma = (words: string[] | undefined) => words?.find((word) => word.includes(', '));
  const tag = withComma(spec.tags);
  const wifi = withComma(spec.needs?.wifi);
  warn('tags', tag && `"${tag}" is one tag; for several, give each on its own`);
  warn('needs.wifi', wifi && `"${wifi}" is one network; for several, write [${wifi}]`);
  warn('cron', spec.cron && warningOfCron(spec.cron));
  return [
    ...warnings,
    ...warningsOfShortMonths(spec),
    ...unexpandedIn(spec),
    ...warningsOfKinds(spec),
    ...warningsOfTools(spec, emptyFolders),
  ];
}

function warningsOfKinds(spec: JobSpec): FieldError[] {
  return worksOf(spec).flatMap(({ step, hook, work }) => {
    const warnings = traitsOf(work).warnings?.(valueOfWork(work), spec.needs) ?? [];
    const within = step ? [hook ? step : `steps.${step}`] : [];
    return warnings.map(({ path, message }) => ({ path: [...within, kindOf(work), ...path], message }));
  });
}

/** Warnings about the times of a job that has just been stored. */
export function warningsOfTime({ spec }: Pick<Job, 'spec'>, now: number, zone: string): FieldError[] {
  if (!(spec.at ?? spec.until ?? spec.calendar) || spec.after) return [];
  const first = firstOccurrence(spec, now, zone);
  if (boundsOf(spec, zone)[1] < now)
    return [{ path: ['until'], message: 'has passed, so the job will not run' }];
  if (first === null && !spec.on)
    return [
      { path: [spec.until ? 'until' : 'calendar'], message: 'leaves no time to run, so the job will not' },
    ];
  if (first === null || first >= now - MINUTE || recurs(spec)) return [];
  return [
    {
      path: ['at'],
      message: `${describeTime(first, now).replace(/^at /, '')} has passed, which means at once; give a later time, or leave "at" out`,
    },
  ];
}
