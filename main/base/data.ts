export type Json = null | boolean | number | string | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

export const MAX_DATA_BYTES = 1024 * 1024;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** `{ ...base, ...more }`, for what each run does. Node 20 takes ten times as long to add keys after a spread. */
export const amended = <T extends object>(base: T, more: NoInfer<Partial<T>>): T =>
  Object.assign({}, base, more);

export const MAX_DEPTH = 64;

const isShallow = (value: unknown, levels: number): boolean =>
  typeof value !== 'object' ||
  value === null ||
  (levels > 0 && Object.values(value).every((entry) => isShallow(entry, levels - 1)));

/** Which limit a value breaks, as the end of a sentence. Depth comes first: writing deep data overflows the stack. */
export function dataFault(value: Json | undefined): string | undefined {
  if (!isShallow(value, MAX_DEPTH)) return `is nested more than ${MAX_DEPTH} deep`;
  const text = JSON.stringify(value ?? null);
  const fits = text.length * 3 <= MAX_DATA_BYTES || new TextEncoder().encode(text).length <= MAX_DATA_BYTES;
  return fits ? undefined : 'is larger than 1 MiB';
}

export const fitsDataLimit = (value: Json): boolean => dataFault(value) === undefined;

/**
 * Merges a job's own input with its parents' outputs, in order. `overwrite` lets the last value of a key
 * win; `array` collects all of them. Data that is not an object joins a merge under the key `value`.
 */
export function mergeData(sources: (Json | undefined)[], merger: 'overwrite' | 'array' = 'overwrite'): Json {
  const present = sources.filter((source) => source !== undefined && source !== null);
  if (merger === 'overwrite' && present.length <= 1) return present[0] ?? {};
  const merged = new Map<string, Json>();
  for (const source of present) {
    for (const [key, value] of Object.entries(isObject(source) ? source : { value: source })) {
      merged.set(key, merger === 'array' ? ([] as Json[]).concat(merged.get(key) ?? [], value) : value);
    }
  }
  return Object.fromEntries(merged);
}

/** `later`, with the list under `key` continuing that of `earlier`, so that unread entries are not lost. */
export function carryList(earlier: Json | undefined, later: Json, key: string): Json {
  if (!isObject(earlier) || !isObject(later)) return later;
  const before = earlier[key];
  const after = later[key];
  if (!Array.isArray(before) || !Array.isArray(after)) return later;
  let list = [...new Set([...before, ...after])];
  while (!fitsDataLimit({ ...later, [key]: list }) && list.length)
    list = list.slice(Math.ceil(list.length / 10));
  return { ...later, [key]: list };
}

/** Equality of JSON values, whatever the order of their keys. */
export function sameData(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  if (Array.isArray(a) !== Array.isArray(b)) return false;
  const left = new Map(Object.entries(a));
  const right = new Map(Object.entries(b));
  return [...new Set([...left.keys(), ...right.keys()])].every((key) =>
    sameData(left.get(key), right.get(key)),
  );
}

/**
 * Undefined where `text` is not JSON, or is nested too deeply to store. An integer too long for a number becomes
 * text, since rounding would make two 64-bit ids the same.
 */
export function parseJson(text: string): Json | undefined {
  try {
    const value = JSON.parse(text) as Json;
    if (!isShallow(value, MAX_DEPTH)) return undefined;
    if (!/\d{16}/.test(text)) return value;
    const exact = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
      /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
    );
    return JSON.parse(exact) as Json;
  } catch {
    return undefined;
  }
}

/** The JSON type of each field of a stored record. */
export type FieldTypes<Stored> = Record<keyof Stored, 'string' | 'number' | 'boolean' | 'list' | 'object'>;

/** Those fields of a stored value that have their type. Anything else counts as not stored. */
export function fieldsOf<Stored>(value: unknown, types: FieldTypes<Stored>): Partial<Stored> {
  const typeOf = (field: unknown) => (Array.isArray(field) ? 'list' : field !== null && typeof field);
  const fields = Object.entries(isObject(value) ? value : {});
  const known = fields.filter(([key, field]) => types[key as keyof Stored] === typeOf(field));
  return Object.fromEntries(known) as Partial<Stored>;
}

/** Those with the same key together, in the order of each group's first. */
export function grouped<T>(all: T[], keyOf: (one: T, index: number) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const [index, one] of all.entries()) {
    const key = keyOf(one, index);
    (groups.get(key) ?? groups.set(key, []).get(key))?.push(one);
  }
  return [...groups.values()];
}
