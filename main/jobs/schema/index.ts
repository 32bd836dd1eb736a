import * as z from 'zod';
import { isObject } from '../../base/data.js';
import * as fields from '../../catalog/fields.js';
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
} from '../../catalog/fields.js';
import { ALL_NEEDS, ESSENTIAL, type Needs, PREFERABLE } from '../../catalog/needs/index.js';
import { POLICY_KEYS, type Policies } from '../../catalog/policies.js';
import { ALL_WORK, type WorkValues } from '../../kinds/index.js';
import { PROCESS_KEYS, type ProcessKeys } from '../../catalog/process-keys.js';
import {
  type JobSpec,
  type RetrySpec,
  type StepSpec,
  type WorkSpec,
  HOOK_NAMES,
} from '../../engine/index.js';
import { timesOf } from '../../time/duration-words.js';
import { foreachSchema } from '../foreach.js';
import { FOREIGN_KEYS } from './foreign-keys.js';
import { onlySchema } from './only.js';
import { TIMING_KEYS } from './timing-keys.js';
import { triggerSchema } from './trigger-schema.js';
import type { Kind, SharedKeys } from '../../kinds/kind.js';

/* The shape of each key of a job. How keys may combine is in `rules.ts`. */

export const MAX_STEPS = 1000;

/* Building the schemas of all keys takes longer than most commands do, so each is built when an entry first has its key. */
type Makers = Record<string, () => z.ZodType>;
type Built<All extends Makers> = { [K in keyof All]: ReturnType<All[K]> };
type OptionalMakers<Keys> = { [K in keyof Keys]-?: () => z.ZodOptional<z.ZodType<Keys[K]>> };

const schemas = new Map<() => z.ZodType, z.ZodType>();

function built<Schema extends z.ZodType>(make: () => Schema): Schema {
  if (!schemas.has(make)) schemas.set(make, make());
  return schemas.get(make) as Schema;
}

const allBuilt = <All extends Makers>(makers: All, keys = Object.keys(makers)) =>
  Object.fromEntries(
    Object.entries(makers).flatMap(([key, make]) => (keys.includes(key) ? [[key, built(make)]] : [])),
  ) as Built<All>;

const makersOf = <Keys>(definitions: [string, Pick<Kind<unknown>, 'schema'>][]) =>
  Object.fromEntries(
    definitions.map(([key, definition]) => [key, () => definition.schema(fields, SHARED_KEYS).optional()]),
  ) as unknown as OptionalMakers<Keys>;

const retry = () =>
  switchable<RetrySpec>(
    {},
    z.union([
      section({
        times: wholeNumber(0, 1000).optional(),
        backoff: keyword(['exponential', 'linear'], { exponential: 'exp, double, doubling' }).optional(),
        delay: duration.optional(),
      }),
      respelt(
        (value) => timesOf(value) ?? (/^none$/i.test(value) ? 0 : value),
        wholeNumber(0, 1000),
      ).transform((times) => ({ times })),
    ]),
  );

const paths = () =>
  listOf(text)
    .transform((list) => (list.length ? list : undefined))
    .optional();

/** `bash -l` is a program with an option. Any other text is one path, which may hold spaces. */
const shellWords = (shell: string): string | string[] =>
  /^\S+ +--?\w|^(\S*\/)?env +\w/.test(shell) ? shell.trim().split(/ +/) : shell;

const env = () =>
  textMap
    .refine(
      (variables) => Object.keys(variables).every((name) => /^[^=\0]+$/.test(name)),
      'a name must not be empty or hold "="',
    )
    .optional();

const needs = () => conditions(ALL_NEEDS);

const SHARED_KEYS: SharedKeys = {
  get env() {
    return built(env);
  },
  get needs() {
    return built(needs);
  },
};

const WORK_KEYS = {
  ...makersOf<WorkValues>(ALL_WORK),
  cwd: () => text.optional(),
  env,
  envFile: () => paths().describe('Files of NAME=VALUE lines, read at each run'),
  addPath: () => paths().describe('Folders to put in front of the PATH'),
  shell: () => z.union([z.array(text).min(1, 'must name a program'), text.transform(shellWords)]).optional(),
  stdin: () => anyText.optional(),
  leftovers: () => keyword(['stop', 'keep'], { stop: 'kill', keep: 'leave' }).optional(),
  ...makersOf<ProcessKeys>(Object.entries(PROCESS_KEYS)),
  timeout: () => limit.optional(),
  input: () => data.optional(),
  merge: () => keyword(['overwrite', 'array']).optional(),
  after: () =>
    listOf(label)
      .transform((list) => (list.length ? unique(list) : undefined))
      .optional(),
};

function steps() {
  const keys = allBuilt({ ...WORK_KEYS, retry });
  const asList: z.ZodType<StepSpec[]> = z.array(section({ name: label, ...keys }, FOREIGN_KEYS));
  const asMap = z
    .record(z.string(), section(keys, FOREIGN_KEYS))
    .transform((byName) => Object.entries(byName).map(([name, step]) => ({ name, ...step })));
  return z.union([asList, asMap]).optional().describe('A graph of named steps that runs as one job');
}

function hooks() {
  const { after: _after, merge: _merge, input: _input, ...keys } = allBuilt(WORK_KEYS);
  // A hook that is only text is a command.
  const hook = listOf<WorkSpec>(z.union([section(keys), text.transform((command) => ({ command }))]));
  return section(
    optionalKeys<NonNullable<JobSpec['hooks']>>(HOOK_NAMES.map((name) => [name, hook])),
  ).optional();
}

const NEED_WORDS: [RegExp, Needs][] = [
  [/^(ac|mains|(ac |mains )?power|plugged[ -]in|charging)$/, { power: 'ac' }],
  [/^(network|online|internet)$/, { network: 'any' }],
  [/^unmetered( network)?$/, { network: 'unmetered' }],
  [/^idle$/, { idle: '5m' }],
];

/** `needs: mains, online`, or a list of such words and of single needs. */
function needsAsMap(value: unknown): unknown {
  const listed: unknown[] = Array.isArray(value) ? value : [];
  const items = typeof value === 'string' ? value.split(/,| and /) : listed;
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

const conditions = (all: typeof ALL_NEEDS, advice?: Map<string, string>) =>
  z
    .preprocess(
      needsAsMap,
      section(optionalKeys<Needs>(all.map(([key, need]) => [key, need.schema(fields)])), advice),
    )
    .transform((value) => (Object.values(value).some((need) => need !== undefined) ? value : undefined))
    .optional();

const NO_PREFERENCE = new Map(
  ESSENTIAL.map((key) => [key, 'a job cannot do without that, so it goes under "needs"']),
);

const JOB_KEYS = {
  name: () => label,
  ...WORK_KEYS,
  steps,
  ...TIMING_KEYS,
  on: () =>
    commaList(triggerSchema())
      .transform((list) => (list.length ? list : undefined))
      .optional(),
  needs,
  prefers: () => conditions(PREFERABLE, NO_PREFERENCE).describe('Like needs, but only until the deadline'),
  deadline: () => duration.optional().describe('How long a run that is due waits for what it prefers'),
  retry,
  hooks,
  ...makersOf<Policies>(Object.entries(POLICY_KEYS)),
  tags: () => commaList(label).transform(unique).optional(),
  finished: () =>
    keyword(['succeeded', 'failed', 'cancelled'])
      .optional()
      .describe('Adds the job as one that has ended, as an export does'),
};

type JobSchema = z.ZodType<JobSpec & { when?: string }>;

const wholeJob = (): JobSchema => section(allBuilt(JOB_KEYS), FOREIGN_KEYS);

const MAX_NARROWED = 50;
const narrowed = new Map<string, JobSchema>();

/** Checking for each of the many keys that an entry lacks takes most of the time, so its schema has only those it has. */
export function schemaFor(entry: unknown): JobSchema {
  const keys = isObject(entry) ? Object.keys(entry) : [];
  if (!keys.includes('name') || !keys.every((key) => Object.hasOwn(JOB_KEYS, key))) return built(wholeJob);
  const id = keys.join();
  if (!narrowed.has(id) && narrowed.size < MAX_NARROWED) narrowed.set(id, section(allBuilt(JOB_KEYS, keys)));
  return narrowed.get(id) ?? built(wholeJob);
}

/** The JSON Schema of a job file, for editors. */
export function jsonSchema(): unknown {
  const keys = { ...allBuilt(JOB_KEYS), only: onlySchema().optional(), foreach: foreachSchema().optional() };
  const { name: _name, ...shared } = keys;
  const file = z.object({ defaults: section(shared).optional(), jobs: z.array(section(keys)) });
  const schema = z.toJSONSchema(file, {
    io: 'input',
    unrepresentable: 'any',
    reused: 'ref',
    target: 'draft-7',
  });
  return { title: 'Lull job file', ...(isObject(schema) ? schema : {}) };
}
