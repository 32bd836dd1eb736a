import * as z from 'zod';
import { type JsonObject, isObject } from '../../base/data.js';
import { LullError, type FieldError, badInput, canRead } from '../../base/errors.js';
import { DAY, HOUR, MINUTE, millis } from '../../base/units.js';
import { duration, foldKey, listOf, reading, text, unique } from '../../catalog/fields.js';
import { type JobSpec, monthsOf } from '../../engine/index.js';
import { parseCron } from '../../time/cron.js';
import { parseAt, parseMoment } from '../../time/date-words.js';
import { parseDays } from '../../time/days.js';
import { readPeriod } from '../../time/duration-words.js';
import { parseCalendarEvent } from '../../time/on-calendar.js';
import { parseTimeOfDay } from '../../time/times.js';
import { refuseUnclearZone } from '../../time/unclear-zones.js';
import { weekdaysOf } from '../../time/weekdays.js';
import { weekdayField } from '../../time/weekly-cron.js';
import { parseWhen } from '../../time/when.js';
import { readZone, splitZone } from '../../time/zone-words.js';

/* The keys that say when a job runs: the shape of each, and the one spelling of what they say together. */

function timesOfDay(entries: string[]): string {
  const [only = '', ...more] = entries;
  const words = entries.flatMap((entry) => entry.slice(0, 20_000).split(/,? and |[,;&]/));
  const times = words.flatMap((word) => parseTimeOfDay(word)?.replace(/:00$/, '') ?? []);
  if (times.length && times.length === words.length) return unique(times).sort().join(', ');
  if (!more.length) return parseAt(only);
  const odd = words.find((word) => !parseTimeOfDay(word)) ?? '';
  parseAt(odd);
  throw badInput(`"${odd}" is not a time of day; a list holds times like 09:00`);
}

export function calendarEvent(typed: string): string {
  refuseUnclearZone(parseCalendarEvent(typed).zone ?? '');
  return typed.trim().replace(/\s+/g, ' ');
}

export const zone = text.transform(reading(readZone));

export const TIMING_KEYS = {
  when: () => text.optional().describe('The schedule in one line, like "every weekday at 9 and 17:30"'),
  delay: () => duration.optional(),
  at: () => listOf(text).transform(reading(timesOfDay)).optional(),
  days: () =>
    listOf(text)
      .transform(reading(parseDays))
      .optional()
      .describe('With "at": weekdays, days of the month, last, or "first monday"'),
  window: () => duration.optional(),
  every: () => text.transform(reading(readPeriod)).optional(),
  flex: () => duration.optional(),
  cron: () =>
    text
      .transform(
        reading((value) => {
          parseCron(value);
          return value.trim().toLowerCase().replace(/\s+/g, ' ');
        }),
      )
      .optional(),
  calendar: () =>
    listOf(text)
      .refine((events) => events.length > 0 && events.length <= 1000, 'must hold 1 to 1000 events')
      .transform(reading((events) => unique(events.map(calendarEvent))))
      .optional()
      .describe("systemd's OnCalendar"),
  from: () => text.transform(reading(parseMoment)).optional(),
  until: () => text.transform(reading(parseMoment)).optional(),
  jitter: () => duration.optional(),
  timezone: () =>
    z.preprocess(
      (value) => (typeof value === 'string' && /^(local|system)( time)?$/i.test(value) ? undefined : value),
      zone.optional(),
    ),
};

/** The keys that one key's words stand for, where they say more than that key holds. */
function keysIn(key: string, value: string): JsonObject | undefined {
  if (key === 'when') return parseWhen(value);
  if (key === 'every' && !canRead(() => readPeriod(value))) {
    if (canRead(() => parseDays([value])) && /[a-z]/i.test(value)) return { days: value };
    const [, other] = /^\s*(?:every )?other (\w+)\s*$/i.exec(value) ?? [];
    if (other && canRead(() => parseDays([other]))) return { every: '2 weeks', days: other };
    if (/\bat \w| on \w|\d:\d\d$|[ap]m$|^(morning|evening|night)/i.test(value) && /[a-z]/i.test(value))
      return parseWhen(value.replace(/^(every )?/i, 'every '));
  }
  if (key === 'at' && /[a-z]{2}/i.test(value) && !canRead(() => timesOfDay([value]))) {
    const [at, timezone] = splitZone(value);
    if (timezone) return { at, timezone };
    if (/\b(every|each|daily|weekdays|weekends)\b/i.test(value)) return parseWhen(value);
  }
  return undefined;
}

/** An entry with `when` and other phrases spread over the keys that they stand for; `said` leads back from those. */
export function spreadPhrases(
  entry: unknown,
): { entry: unknown; said?: Map<unknown, string> } | FieldError[] {
  if (!isObject(entry)) return { entry };
  let spread = entry;
  let said: Map<unknown, string> | undefined;
  for (const [typed, value] of Object.entries(entry)) {
    if (typeof value !== 'string' || typed.length > 6 || !value.trim()) continue;
    try {
      const keys = keysIn(foldKey(typed), value);
      if (!keys) continue;
      const { [typed]: _phrase, ...others } = spread;
      const clash = Object.keys(others).find(
        (key) => others[key] !== null && others[key] !== undefined && Object.hasOwn(keys, foldKey(key)),
      );
      if (clash) throw badInput(`says "${clash}" too; keep one of the two`);
      spread = { ...others, ...keys };
      said ??= new Map();
      for (const key of Object.keys(keys)) said.set(key, typed);
    } catch (error) {
      if (!(error instanceof LullError)) throw error;
      return [{ path: [typed], message: error.message }];
    }
  }
  return { entry: spread, said };
}

function cronTime({ at, every }: JobSpec): string | undefined {
  const [, hour, minute] = /^(\d\d):(\d\d)$/.exec(at ?? '') ?? [];
  if (at) return hour && !every ? `${Number(minute)} ${Number(hour)}` : undefined;
  const period = monthsOf(every) ? 0 : millis(every);
  if (period % MINUTE === 0 && period < HOUR && HOUR % period === 0) return `*/${period / MINUTE} *`;
  return period % HOUR === 0 && period < DAY && DAY % period === 0
    ? `0 */${period / HOUR}`.replace(/\/1$/, '')
    : undefined;
}

/** What a cron line can say is stored as one. */
export function simplestTiming(typed: JobSpec): JobSpec {
  const { at, every, days } = typed;
  if (!(days ?? (every && at)) || typed.cron || typed.calendar || typed.flex) return typed;
  const isWeekly = days?.every((day) => weekdaysOf(day));
  const addsNothing =
    every === '1d' ||
    (every === '7d' && isWeekly) ||
    (every === '1 month' && days && !days.some((day) => weekdaysOf(day)));
  const spec = at && addsNothing ? { ...typed, every: undefined, days: days ?? ['daily'] } : typed;
  const time = spec.days?.every((day) => weekdaysOf(day)) && cronTime(spec);
  if (!time) return spec;
  return {
    ...spec,
    cron: `${time} * * ${weekdayField(spec.days ?? [])}`,
    at: undefined,
    every: undefined,
    days: undefined,
  };
}
