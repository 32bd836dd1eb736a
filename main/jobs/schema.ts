import * as z from 'zod';
import { isObject } from '../base/data.js';
import { badInput } from '../base/errors.js';
import * as fields from '../base/fields.js';
import {
  anyText,
  asBoolean,
  data,
  duration,
  flag,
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
import { formatDuration, parseDuration } from '../base/units.js';
import { isZone } from '../base/zone.js';
import { ALL_NEEDS, type Needs } from '../catalog/needs/index.js';
import { ALL_WORK, type WorkValues } from '../catalog/work/index.js';
import { parseCron } from '../engine/cron.js';
import type { JobSpec, RetrySpec, StepSpec } from '../engine/spec.js';
import { parseAt } from './times.js';
import { triggerSchema } from './trigger-schema.js';

/* The shape of each key of a job. How keys may combine is in `rules.ts`. */

export const MAX_STEPS = 1000;

const names = listOf(label).transform(unique);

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
  timeout: duration.optional(),
  input: data.optional(),
  merge: keyword(['overwrite', 'array']).optional(),
  after: names.transform((list) => (list.length ? list : undefined)).optional(),
};

const stepList: z.ZodType<StepSpec[]> = z.array(section({ name: label, ...work }));
const stepMap = z
  .record(z.string(), section(work))
  .transform((steps) => Object.entries(steps).map(([name, step]) => ({ name, ...step })));

const needs = section(optionalKeys<Needs>(ALL_NEEDS.map(([key, need]) => [key, need.schema(fields)])));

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

const keep = text.transform(
  reading((value) => {
    const runs = /^\s*(\d{1,7})\s*runs?\s*$/i.exec(value)?.[1];
    if (runs && Number(runs) > 0) return `${Number(runs)} runs`;
    if (/^[1-9]\d*$/.test(value))
      throw badInput(`"${value}" needs a unit, such as "${value} runs" or ${value}d`);
    return formatDuration(parseDuration(value));
  }),
);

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
  longRunning: flag.optional(),
  expedited: z
    .preprocess(
      asBoolean,
      z.union([z.boolean(), keyword(['run', 'drop']).transform((word) => word === 'run' || word)]),
    )
    .optional(),
  queue: label.optional(),
  whenLost: keyword(['stop', 'finish']).optional(),
  whenInterrupted: keyword(['rerun', 'fail']).optional(),
  missed: keyword(['run', 'skip']).optional(),
  notify: keyword(['always', 'failure', 'change', 'never']).optional(),
  overdue: duration.optional(),
  keep: keep.optional(),
  paused: flag.optional(),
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
