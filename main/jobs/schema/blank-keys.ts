import { isObject, sameData } from '../../base/data.js';
import type { FieldError } from '../../base/errors.js';
import { foldKey } from '../../catalog/fields.js';
import { type JobSpec, recurs } from '../../engine/index.js';

/* A key without a value counts as left out, except where that would change when or whether the job runs. */

const NO_SCHEDULE = 'a schedule that is missing, or that the job runs at once';

/** The two things that each could mean. */
const READINGS = new Map(
  Object.entries({
    when: NO_SCHEDULE,
    at: NO_SCHEDULE,
    every: NO_SCHEDULE,
    cron: NO_SCHEDULE,
    calendar: NO_SCHEDULE,
    days: 'every day, or that the job does not repeat by the day',
    delay: 'a delay that is missing, or none',
    from: 'a start that is missing, or from now on',
    until: 'an end that is missing, or no end',
    timezone: "a zone that is missing, or this computer's",
    window: 'a length that is missing, or the usual one',
    flex: 'a length that is missing, or the usual one',
    jitter: 'a length that is missing, or none',
    on: 'a trigger that is missing, or none',
    after: 'something to wait for, or nothing',
    needs: 'needs that are missing, or none',
    prefers: 'preferences that are missing, or none',
    queue: 'a queue that is missing, or none',
    paused: 'paused, or not paused',
  }),
);

function readingsOf([key = '', inner, ...deeper]: string[]): string | undefined {
  if (inner === undefined) return READINGS.get(key);
  if (key === 'steps') return (deeper.at(-1) ?? inner) === 'after' ? READINGS.get('after') : undefined;
  if (deeper.length) return undefined;
  if (key === 'needs' || key === 'prefers') return 'that the job waits for it, or that it does not';
  if (key === 'only') return 'a machine that is missing, or any machine';
  return key === 'on' ? 'a value that is missing, or the usual one' : undefined;
}

/** What is wrong with leaving this key of a job blank, if anything. Places in a list are not part of `keys`. */
export function faultOfBlank(keys: string[]): string | undefined {
  const readings = readingsOf(keys.map(foldKey));
  return readings && `has no value, which could mean ${readings}; give one, or remove the key`;
}

/** These hold keys that must not be blank. */
const HOLDERS = /^(needs|prefers|only|on|steps)$/;

export function blankKeysIn(value: unknown, path: FieldError['path'] = []): FieldError[] {
  const keys = path.filter((key) => typeof key === 'string');
  if (value === null) {
    const message = faultOfBlank(keys);
    return message ? [{ path, message }] : [];
  }
  if (typeof value !== 'object' || path.length > 2 || (keys[0] && !HOLDERS.test(foldKey(keys[0])))) return [];
  const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value ?? {});
  return entries.flatMap(([key, inner]) => blankKeysIn(inner, [...path, key]));
}

/** `on: []` beside a schedule only does without a default trigger. Alone, it would start the job at once. */
export function emptyTriggersIn(entry: unknown, spec: JobSpec): FieldError[] {
  const isEmpty = isObject(entry) && sameData(entry.on, []);
  if (!isEmpty || recurs(spec) || (spec.at ?? spec.delay ?? spec.after)) return [];
  return [
    {
      path: ['on'],
      message:
        'is empty, which could mean that the job never starts, or at once; name a trigger, or remove the key',
    },
  ];
}
