import { type Json, isObject, sameData } from '../base/data.js';
import type { Difference } from '../contract/job-files.js';

/** What differs between two definitions, key by key. A key within a map is written `needs.power`. */
export function differencesOf(before: unknown, after: unknown, key = ''): Difference[] {
  if (sameData(before, after)) return [];
  const isMap = (value: unknown) => value === undefined || isObject(value);
  const entriesOf = (value: unknown) => new Map(Object.entries(isObject(value) ? value : {}));
  const [old, next] = [before, after].map(entriesOf) as [Map<string, Json>, Map<string, Json>];
  if (!isMap(before) || !isMap(after) || old.size + next.size === 0)
    return [{ key, from: (before ?? null) as Json, to: (after ?? null) as Json }];
  return [...new Set([...old.keys(), ...next.keys()])].flatMap((name) =>
    differencesOf(old.get(name), next.get(name), key ? `${key}.${name}` : name),
  );
}
