import * as z from 'zod';
import { isObject } from '../base/data.js';
import { timesOf } from '../base/duration-words.js';
import * as fields from '../base/fields.js';
import {
  anyText,
  commaList,
  data,
  duration,
  keyword,
  label,
  limit,
  listOf,
  optionalKeys,
  respelt,
  section,
  switchable,
  text,
  textMap,
  unique,
  wholeNumber,
} from '../base/fields.js';
import type { KeyDefinition, KeyTable } from '../catalog/definition.js';
import { ALL_NEEDS, type Needs } from '../catalog/needs/index.js';
import { POLICY_KEYS, type Policies } from '../catalog/policies.js';
import { ALL_WORK, type WorkValues } from '../catalog/work/index.js';
import { PROCESS_KEYS, type ProcessKeys } from '../catalog/work/process-keys.js';
import { HOOK_NAMES, type JobSpec, type RetrySpec, type StepSpec, type WorkSpec } from '../engine/spec.js';
import { FOREIGN_KEYS } from './foreign-keys.js';
import { timingKeys } from './timing-keys.js';
import { triggerSchema } from './trigger-schema.js';

/* The shape of each key of a job. How keys may combine is in `rules.ts`. */

export const MAX_STEPS = 1000;

const names = listOf(label).transform(unique);

const retry = switchable<RetrySpec>(
  {},
  z.union([
    section({
      times: wholeNumber(0, 1000).optional(),
      backoff: keyword(['exponential', 'linear'], { exponential: 'exp, double, doubling' }).optional(),
      delay: duration.optional(),
    }),
    respelt((value) => timesOf(value) ?? (/^none$/i.test(value) ? 0 : value), wholeNumber(0, 1000)).transform(
      (times) => ({ times }),
    ),
  ]),
);

const keysOf = <Keys>(table: KeyTable<Keys>) =>
  optionalKeys<Keys>(
    Object.entries<KeyDefinition<unknown>>(table).map(([key, definition]) => [
      key,
      definition.schema(fields),
    ]),
  );

const work = {
  ...optionalKeys<WorkValues>(ALL_WORK.map(([kind, definition]) => [kind, definition.schema(fields)])),
  cwd: text.optional(),
  env: textMap
    .refine(
      (env) => Object.keys(env).every((name) => /^[^=\0]+$/.test(name)),
      'a name must not be empty or hold "="',
    )
    .optional(),
  shell: text.optional(),
  stdin: anyText.optional(),
  leftovers: keyword(['stop', 'keep'], { stop: 'kill', keep: 'leave' }).optional(),
  ...keysOf<ProcessKeys>(PROCESS_KEYS),
  timeout: limit.optional(),
  input: data.optional(),
  merge: keyword(['overwrite', 'array']).optional(),
  after: names.transform((list) => (list.length ? list : undefined)).optional(),
};

const stepList: z.ZodType<StepSpec[]> = z.array(section({ name: label, ...work, retry }, FOREIGN_KEYS));
const stepMap = z
  .record(z.string(), section({ ...work, retry }, FOREIGN_KEYS))
  .transform((steps) => Object.entries(steps).map(([name, step]) => ({ name, ...step })));

const { after: _after, merge: _merge, input: _input, ...hookKeys } = work;
/** A hook that is only text is a command. */
const hook = listOf<WorkSpec>(z.union([section(hookKeys), text.transform((command) => ({ command }))]));
const hooks = section(optionalKeys<NonNullable<JobSpec['hooks']>>(HOOK_NAMES.map((name) => [name, hook])));

const NEED_WORDS: [RegExp, Needs][] = [
  [/^(ac|mains|(ac |mains )?power|plugged[ -]in|charging)$/, { power: 'ac' }],
  [/^(network|online|internet)$/, { network: 'any' }],
  [/^unmetered( network)?$/, { network: 'unmetered' }],
  [/^idle$/, { idle: '5m' }],
];

/** `needs: mains, online`, or a list of such words and of single needs. */
function needsAsMap(value: unknown): unknown {
  const items: unknown[] =
    typeof value === 'string' ? value.split(/,| and /) : Array.isArray(value) ? value : [];
  const parts = items.map((item) =>
    typeof item === 'string'
      ? NEED_WORDS.find(([words]) => words.test(item.trim().toLowerCase()))?.[1]
      : item,
  );
  const pairs = parts.flatMap((part) => (isObject(part) ? Object.entries(part) : []));
  return parts.length && parts.every(isObject) && new Map(pairs).size === pairs.length
    ? Object.fromEntries(pairs)
    : value;
}

const needs = z.preprocess(
  needsAsMap,
  section(optionalKeys<Needs>(ALL_NEEDS.map(([key, need]) => [key, need.schema(fields)]))),
);

const jobKeys = {
  name: label,
  ...work,
  steps: z.union([stepList, stepMap]).optional().describe('A graph of named steps that runs as one job'),
  ...timingKeys,
  on: commaList(triggerSchema)
    .transform((list) => (list.length ? list : undefined))
    .optional(),
  needs: needs
    .transform((value) => (Object.values(value).some((need) => need !== undefined) ? value : undefined))
    .optional(),
  retry,
  hooks: hooks.optional(),
  ...keysOf<Policies>(POLICY_KEYS),
  tags: commaList(label).transform(unique).optional(),
};

export const jobSchema: z.ZodType<JobSpec & { when?: string }> = section(jobKeys, FOREIGN_KEYS);

const MAX_NARROWED = 50;
const narrowed = new Map<string, typeof jobSchema>();

/** Checking for each of the many keys that an entry lacks takes most of the time, so its schema has only those it has. */
export function schemaFor(entry: unknown): typeof jobSchema {
  const keys = isObject(entry) ? Object.keys(entry) : [];
  if (!keys.includes('name') || !keys.every((key) => Object.hasOwn(jobKeys, key))) return jobSchema;
  const id = keys.join();
  if (!narrowed.has(id) && narrowed.size < MAX_NARROWED) {
    const own = Object.entries(jobKeys).filter(([key]) => keys.includes(key));
    narrowed.set(id, section(Object.fromEntries(own) as typeof jobKeys));
  }
  return narrowed.get(id) ?? jobSchema;
}

/** The JSON Schema of a job file, for editors. */
export function jsonSchema(): unknown {
  const file = z.object({ jobs: z.array(jobSchema) });
  const schema = z.toJSONSchema(file, {
    io: 'input',
    unrepresentable: 'any',
    reused: 'ref',
    target: 'draft-7',
  });
  return { title: 'Lull job file', ...(isObject(schema) ? schema : {}) };
}
