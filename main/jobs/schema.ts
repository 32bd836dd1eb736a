import * as z from 'zod';
import { isObject } from '../base/data.js';
import { badInput } from '../base/errors.js';
import * as fields from '../base/fields.js';
import {
  anyText,
  data,
  duration,
  keyword,
  label,
  listOf,
  optionalKeys,
  reading,
  section,
  switchable,
  text,
  textMap,
  unique,
  wholeNumber,
} from '../base/fields.js';
import { isZone } from '../base/zone.js';
import type { KeyDefinition, KeyTable } from '../catalog/definition.js';
import { ALL_NEEDS, type Needs } from '../catalog/needs/index.js';
import { POLICY_KEYS, type Policies } from '../catalog/policies.js';
import { ALL_WORK, type WorkValues } from '../catalog/work/index.js';
import { PROCESS_KEYS, type ProcessKeys } from '../catalog/work/process-keys.js';
import { parseCron } from '../engine/cron.js';
import { HOOK_NAMES, type JobSpec, type RetrySpec, type StepSpec, type WorkSpec } from '../engine/spec.js';
import { parseAt } from './times.js';
import { triggerSchema } from './trigger-schema.js';

/* The shape of each key of a job. How keys may combine is in `rules.ts`. */

export const MAX_STEPS = 1000;

const names = listOf(label).transform(unique);

const retry = switchable<RetrySpec>(
  {},
  z.union([
    section({
      times: wholeNumber(0, 1000).optional(),
      backoff: keyword(['exponential', 'linear']).optional(),
      delay: duration.optional(),
    }),
    wholeNumber(0, 1000).transform((times) => ({ times })),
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
  leftovers: keyword(['stop', 'keep']).optional(),
  ...keysOf<ProcessKeys>(PROCESS_KEYS),
  timeout: duration.optional(),
  input: data.optional(),
  merge: keyword(['overwrite', 'array']).optional(),
  after: names.transform((list) => (list.length ? list : undefined)).optional(),
};

const stepList: z.ZodType<StepSpec[]> = z.array(section({ name: label, ...work, retry }));
const stepMap = z
  .record(z.string(), section({ ...work, retry }))
  .transform((steps) => Object.entries(steps).map(([name, step]) => ({ name, ...step })));

const { after: _after, merge: _merge, input: _input, ...hookKeys } = work;
/** A hook that is only text is a command. */
const hook = listOf<WorkSpec>(z.union([section(hookKeys), text.transform((command) => ({ command }))]));
const hooks = section(optionalKeys<NonNullable<JobSpec['hooks']>>(HOOK_NAMES.map((name) => [name, hook])));

const needs = section(optionalKeys<Needs>(ALL_NEEDS.map(([key, need]) => [key, need.schema(fields)])));

const cron = text.transform(
  reading((value) => {
    parseCron(value);
    return value.trim().toLowerCase().replace(/\s+/g, ' ');
  }),
);

export const zone = text.transform(
  reading((value) => {
    if (!isZone(value.trim())) throw badInput(`"${value}" is not a time zone; write it like Europe/Berlin`);
    return value.trim();
  }),
);

export const jobSchema: z.ZodType<JobSpec & { days?: string[] }> = section({
  name: label,
  ...work,
  steps: z.union([stepList, stepMap]).optional().describe('A graph of named steps that runs as one job'),
  delay: duration.optional(),
  at: text.transform(reading(parseAt)).optional(),
  days: listOf(text).optional().describe('With "at": repeat on these weekdays, or daily, weekdays, weekends'),
  window: duration.optional(),
  every: duration.optional(),
  flex: duration.optional(),
  cron: cron.optional(),
  timezone: zone.optional(),
  on: listOf(triggerSchema)
    .transform((list) => (list.length ? list : undefined))
    .optional(),
  needs: needs
    .transform((value) => (Object.values(value).some((need) => need !== undefined) ? value : undefined))
    .optional(),
  retry,
  hooks: hooks.optional(),
  ...keysOf<Policies>(POLICY_KEYS),
  tags: names.optional(),
});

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
