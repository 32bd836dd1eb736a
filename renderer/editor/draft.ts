import { type Json, type JsonObject, isObject } from '../../main/base/data.js';
import type { FieldError } from '../../main/base/errors.js';
import type { JobSpec } from '../../main/engine/index.js';
import { timeAndDaysOf } from '../../main/time/weekly-cron.js';

/*
 * A draft is a job file entry as it is being typed. Each field changes its own key and nothing else, so a key
 * that the form does not show is never lost.
 */

export type Path = FieldError['path'];

export const blankDraft = (): JsonObject => ({ name: '', command: '', every: '1h' });

/** Lull stores "at 22:00 on weekdays" as a cron line. This spells it as it was typed, where that saves back the same. */
export function draftOf(spec: JobSpec): JsonObject {
  const draft = JSON.parse(JSON.stringify(spec)) as JsonObject;
  const weekly = timeAndDaysOf(spec.cron ?? '');
  return weekly ? merged(draft, { cron: undefined, ...weekly }) : draft;
}

export type Changes = Record<string, Json | undefined>;

/** An undefined value removes its key. */
export const merged = (object: Json | undefined, changes: Changes): JsonObject =>
  Object.fromEntries(
    Object.entries({ ...(isObject(object) ? object : {}), ...changes }).filter(
      ([, value]) => value !== undefined,
    ),
  ) as JsonObject;

export function valueAt(root: Json | undefined, [key, ...rest]: Path): Json | undefined {
  if (key === undefined) return root;
  if (Array.isArray(root)) return valueAt(root[Number(key)], rest);
  return isObject(root) ? valueAt(root[key], rest) : undefined;
}

/** A copy with one value changed, or with undefined removed. */
export function withValue(
  root: Json | undefined,
  [key, ...rest]: Path,
  value: Json | undefined,
): Json | undefined {
  if (key === undefined) return value;
  const child = withValue(valueAt(root, [key]), rest, value);
  if (typeof key === 'string') return merged(root, { [key]: child });
  const list = Array.isArray(root) ? root : [];
  return child === undefined ? list.toSpliced(key, 1) : list.toSpliced(key, 1, child);
}

export const textOf = (value: Json | undefined): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : '';

export const listOf = (value: Json | undefined): Json[] => (Array.isArray(value) ? value : []);

export const repeatsBy = (job: JsonObject | JobSpec): boolean =>
  [job.every, job.cron, job.calendar, job.days, job.on].some(Boolean);
