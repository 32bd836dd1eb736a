import { distance } from 'fastest-levenshtein';
import * as z from 'zod';
import { type Json, MAX_DEPTH, fitsDataLimit, isObject } from '../base/data.js';
import { LullError } from '../base/errors.js';
import { formatDuration } from '../base/units.js';
import { readDuration } from '../time/duration-words.js';

/* The building blocks of the job schema. Each takes what people type, and gives the canonical spelling. */

const expecting = (what: string) => ({
  error: (issue: { input?: unknown }) => (issue.input === undefined ? 'is missing' : `must be ${what}`),
});

/** Turns a function that throws `LullError` into a schema step. */
export function reading<In, Out>(read: (value: In) => Out) {
  return (value: In, context: z.core.$RefinementCtx): Out => {
    try {
      return read(value);
    } catch (error) {
      if (!(error instanceof LullError)) throw error;
      context.addIssue({ code: 'custom', message: error.message });
      return z.NEVER;
    }
  };
}

/** Text. YAML reads `8080` and `true` as other things, so those pass too. */
export const anyText = z
  .union([z.string(), z.number(), z.boolean()], expecting('text'))
  .transform(String)
  .refine((value) => !value.includes('\0'), 'must not hold a NUL character');

export const text = anyText.refine((value) => value.trim() !== '', 'must not be empty');

export const label = text
  .transform((value) => value.trim().normalize('NFC'))
  .refine((value) => [...value].length <= 100, 'must be at most 100 characters long');

const LONGEST_TYPO = 40;

/** The slips that lead from one word to the other. Two letters in the wrong order are the likeliest, and count least. */
function slipsBetween(typed: string, key: string): number {
  const swaps = [...typed.slice(1)].map(
    (letter, index) => typed.slice(0, index) + letter + typed.charAt(index) + typed.slice(index + 2),
  );
  return Math.min(distance(typed, key), ...swaps.map((swapped) => 0.9 + distance(swapped, key)));
}

export function suggestion(word: string, known: readonly string[]): string {
  const typed = foldKey(word).slice(0, LONGEST_TYPO);
  const slips = known.map((key) => slipsBetween(typed, foldKey(key)));
  const least = Math.min(...slips);
  const nearest = known[slips.indexOf(least)];
  return least <= Math.max(2, typed.length / 2)
    ? `did you mean "${nearest}"?`
    : `the nearest is "${nearest}"`;
}

export const foldKey = (key: string): string => key.trim().toLowerCase().replace(/[-_ ]/g, '');

/** One of a few words, in any letter case. `synonyms` lists, with commas between, what else people say for each. */
export function keyword<const Words extends readonly [string, ...string[]]>(
  words: Words,
  synonyms: Partial<Record<Words[number], string>> = {},
) {
  const spellings = (word: Words[number]) => [word, ...(synonyms[word]?.split(', ') ?? [])];
  const byFolded = new Map(words.flatMap((word) => spellings(word).map((one) => [foldKey(one), word])));
  const known = (value: unknown) =>
    typeof value === 'string' || typeof value === 'boolean'
      ? (byFolded.get(foldKey(String(value))) ?? byFolded.get(String(asBoolean(value))))
      : undefined;
  return z.preprocess(
    (value) => known(value) ?? value,
    z.enum(words, {
      error: (issue) =>
        `must be ${words.length > 1 ? 'one of ' : ''}${words.join(', ')}, not ${JSON.stringify(issue.input)}`,
    }),
  );
}

export function asBoolean(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  return /^(true|yes|on|enabled)$/i.test(value.trim())
    ? true
    : /^(false|no|off|disabled)$/i.test(value.trim())
      ? false
      : value;
}

export const flag = z.preprocess(asBoolean, z.boolean(expecting('true or false')));

export function wholeNumber(min: number, max: number) {
  const rule = expecting(`a whole number from ${min} to ${max}`);
  return z.preprocess(
    (value) =>
      typeof value === 'string' && /^\s*\d+(\.0+)?\s*(%|percent)?\s*$/.test(value)
        ? parseInt(value, 10)
        : value,
    z.int(rule).min(min, rule).max(max, rule),
  );
}

export const duration = z
  .union([z.string(), z.number()], expecting('a duration, like 90s, 1h30m or 2 days'))
  .transform(reading((value) => formatDuration(readDuration(String(value)))));

/** A value that `spell` may first put in the form that `schema` takes. */
export const respelt = <T>(spell: (text: string) => unknown, schema: z.ZodType<T>) =>
  z.preprocess(
    reading((value: unknown) => (typeof value === 'string' ? spell(value) : value)),
    schema,
  );

/** A duration, where `none` is 0. */
export const limit = z.preprocess(
  (value) =>
    asBoolean(value) === false ||
    /^(none|never|no limit|unlimited|infinit[ey]|forever)$/i.test(typeof value === 'string' ? value : '')
      ? 0
      : value,
  duration,
);

const meansNone = (value: unknown): boolean =>
  Array.isArray(value)
    ? value.length <= 1 && value.every(meansNone)
    : asBoolean(value) === false || (typeof value === 'string' && /^\s*(none|never)\s*$/i.test(value));

/** A value, or a word that switches it off. */
export const orNone = <T>(schema: z.ZodType<T>) =>
  z.preprocess(
    (value) => (meansNone(value) && value !== 0 && value !== '0' ? null : value),
    // With a literal here, a faulty value would be told only that it is not "none".
    z.union([z.null().transform(() => 'none' as const), schema]),
  );

/** A list, which may be written as one text with commas. */
export const commaList = <T>(item: z.ZodType<T>) =>
  respelt(
    (value) => (/[^\s,],|,\s*[^\s,]/.test(value) ? value.split(',').filter((part) => part.trim()) : value),
    listOf(item),
  );

/** One value, or a list of them. */
export const listOf = <T>(item: z.ZodType<T>) => z.union([z.array(item), item.transform((value) => [value])]);

export const unique = <T>(values: T[]): T[] => [...new Set(values)];

/** An object whose keys may come in any letter case. A key without a value counts as left out. */
export function section<Shape extends z.ZodRawShape>(shape: Shape, advice?: Map<string, string>) {
  const known = Object.keys(shape);
  const byFolded = new Map(known.map((key) => [foldKey(key), key]));
  const canonicalKeys = (value: unknown, context: z.core.$RefinementCtx): unknown => {
    if (!isObject(value)) return value;
    const result: Record<string, unknown> = {};
    for (const [typed, entry] of Object.entries(value)) {
      const key = byFolded.get(typed) ?? byFolded.get(foldKey(typed));
      const complain = (message: string) => context.addIssue({ code: 'custom', path: [typed], message });
      if (key === undefined)
        complain(`unknown key; ${advice?.get(foldKey(typed)) ?? suggestion(typed, known)}`);
      else if (key in result) complain('is given twice');
      else if (entry !== undefined && entry !== null) result[key] = entry;
    }
    return result;
  };
  return z.preprocess(canonicalKeys, z.strictObject(shape, expecting('a set of keys and values')));
}

/** `[A=1, B=2]`, as Docker has it. */
function pairsAsMap(value: unknown): unknown {
  const lines: unknown[] = Array.isArray(value)
    ? value
    : typeof value === 'string' && !/\s\w+=/.test(value)
      ? [value]
      : [];
  const pairs = lines.flatMap((line) => {
    const [, name, rest] = (typeof line === 'string' && /^([^=\s]+)=(.*)$/s.exec(line)) || [];
    return name ? [[name, rest] as const] : [];
  });
  return pairs.length && new Map(pairs).size === lines.length ? Object.fromEntries(pairs) : value;
}

export const textMap = z.preprocess(
  pairsAsMap,
  z.record(z.string(), anyText, expecting('a set of names and values')),
);

function isJson(value: unknown, depth: number): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (value === null || typeof value !== 'object')
    return typeof value !== 'function' && typeof value !== 'bigint';
  return depth < MAX_DEPTH && Object.values(value).every((entry) => isJson(entry, depth + 1));
}

export const data = z
  .unknown()
  .refine((value) => isJson(value, 0), {
    error: `must be JSON, nested at most ${MAX_DEPTH} deep`,
    abort: true,
  })
  .refine((value) => fitsDataLimit(value as Json), 'must be at most 1 MiB of JSON') as z.ZodType<Json>;

export function url(...protocols: string[]) {
  return text
    .transform((value) => value.trim())
    .refine(
      (value) => URL.canParse(value) && protocols.includes(new URL(value).protocol.slice(0, -1)),
      `must be a URL that begins with ${protocols.map((protocol) => `${protocol}://`).join(' or ')}`,
    );
}

/** `true` stands for `whenTrue`, and `false` for leaving the key out. */
export const switchable = <T>(whenTrue: T, schema: z.ZodType<T>) =>
  z
    .preprocess(asBoolean, z.union([z.boolean().transform((on) => (on ? whenTrue : undefined)), schema]))
    .optional();

/** The first of several forms that fits. */
export const either = z.union;
export const list = z.array;
export const mapOf = <T>(value: z.ZodType<T>) => z.record(z.string(), value);
export const exactly = z.literal;

/** Text that `check` accepts, in the spelling that `spell` gives. */
export const checked = (check: (text: string) => unknown, spell = (value: string) => value.trim()) =>
  text.transform(
    reading((value) => {
      check(value);
      return spell(value);
    }),
  );

/** The keys of a section, from a table of definitions. Each may be left out. */
export const optionalKeys = <Keys>(schemas: [key: string, schema: z.ZodType][]) =>
  Object.fromEntries(schemas.map(([key, schema]) => [key, schema.optional()])) as unknown as {
    [K in keyof Keys]-?: z.ZodOptional<z.ZodType<Keys[K]>>;
  };
