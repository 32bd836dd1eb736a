import { type Json, type JsonObject, isObject } from '../../base/data.js';
import { foldKey } from '../../catalog/fields.js';
import { WORK_KINDS } from '../../kinds/index.js';

/* A file's `defaults`, laid under each of its jobs. */

/** Under these the keys are the user's own, and letter case counts. */
const OWN_KEYS = /^(env|input|json|query|form|steps)$/;

/** A job that gives one key of a set takes none of the others from the defaults, since they cannot go together. */
const RIVALS: string[][] = [WORK_KINDS, ['when', 'every', 'cron', 'calendar']];

/** The key as `entry` spells it. */
export const keyIn = (entry: JsonObject, key: string): string | undefined =>
  Object.keys(entry).find((typed) => foldKey(typed) === key);

function merged(under: JsonObject, over: JsonObject, isExact: boolean): JsonObject {
  const fold = isExact ? String : foldKey;
  const inherited = new Map(Object.entries(under).map((pair) => [fold(pair[0]), pair]));
  const own = Object.entries(over).flatMap(([key, value]): [string, Json][] => {
    const [, fallback] = inherited.get(fold(key)) ?? [];
    inherited.delete(fold(key));
    // This is how a job does without a default.
    if (value === null && fallback !== undefined) return [];
    const isMap = isObject(value) && isObject(fallback);
    return [[key, isMap ? merged(fallback, value, isExact || OWN_KEYS.test(foldKey(key))) : value]];
  });
  return Object.fromEntries([...own, ...inherited.values()]);
}

export function withDefaults(entry: JsonObject, defaults: JsonObject): JsonObject {
  const gives = (key: string) => keyIn(entry, key) !== undefined;
  const isOutdone = (key: string) =>
    !gives(key) && RIVALS.some((set) => set.includes(key) && set.some(gives));
  const fitting = Object.entries(defaults).filter(([key]) => !isOutdone(foldKey(key)));
  return merged(Object.fromEntries(fitting), entry, false);
}
