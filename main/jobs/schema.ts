import * as z from 'zod';
import { isObject } from '../base/data.js';
import { badInput } from '../base/errors.js';
import {
  anyText,
  asBoolean,
  data,
  duration,
  flag,
  keyword,
  label,
  listOf,
  reading,
  section,
  text,
  textMap,
  unique,
  url,
  wholeNumber,
} from '../base/fields.js';
import { formatDuration, parseDuration, parseSize } from '../base/units.js';
import { isZone } from '../base/zone.js';
import { parseCron } from '../engine/cron.js';
import type { JobSpec, Needs, RetrySpec, StepSpec, Trigger } from '../engine/spec.js';
import { downloadSchema, httpSchema, uploadSchema, watchSchema } from './network-schema.js';
import { parseAt } from './times.js';

/* The shape of each key of a job. How keys may combine is in `rules.ts`. */

const DEFAULT_BATTERY = 15;
const DEFAULT_STORAGE = '500MiB';
export const MAX_STEPS = 1000;

/** `true` stands for `whenTrue`, and `false` for leaving the key out. */
const switchable = <T>(whenTrue: T, schema: z.ZodType<T>) =>
  z
    .preprocess(asBoolean, z.union([z.boolean().transform((on) => (on ? whenTrue : undefined)), schema]))
    .optional();

const names = listOf(label).transform(unique);

const work = {
  command: z
    .union([z.array(anyText).refine((argv) => Boolean(argv[0]), 'must name a program'), text])
    .optional()
    .describe('A string goes to the shell; a list is a program and its arguments'),
  script: text.optional().describe('A JavaScript or TypeScript module whose default export is the worker'),
  http: httpSchema.optional(),
  watch: watchSchema.optional(),
  download: downloadSchema.optional(),
  upload: uploadSchema.optional(),
  remind: z
    .union([
      section({ text, url: url('http', 'https').optional() }),
      text.transform((value) => ({ text: value })),
    ])
    .optional(),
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

const size = text.transform(
  reading((value) => {
    parseSize(value);
    return value.replace(/\s/g, '').toUpperCase().replace('IB', 'iB');
  }),
);

const hostAndPort = text.transform(
  reading((value) => {
    const port = Number(/^(?:[^\s:/]+|\[[0-9a-f:.]+\]):(\d+)$/i.exec(value.trim())?.[1]);
    if (!(port >= 1 && port <= 65535)) throw badInput(`"${value}" must be a host and a port, like nas:22`);
    return value.trim();
  }),
);

const needs: z.ZodType<Needs> = section({
  power: keyword(['ac']).optional(),
  battery: switchable(DEFAULT_BATTERY, wholeNumber(0, 100)),
  network: switchable('any' as const, keyword(['any', 'unmetered', 'metered', 'not-roaming'])),
  wifi: listOf(text)
    .refine((list) => list.length > 0, 'must name a network')
    .optional(),
  host: hostAndPort.optional(),
  idle: switchable('5m', duration),
  storage: switchable(DEFAULT_STORAGE, size),
  path: text.optional(),
});

const trigger: z.ZodType<Trigger> = z.union([
  section({
    files: listOf(text).optional(),
    quiet: duration.optional(),
    maxDelay: duration.optional(),
    event: label.optional(),
    websocket: url('ws', 'wss').optional(),
  }).transform(
    reading(({ files, event, websocket, ...timing }): Trigger => {
      if ([files, event, websocket].filter(Boolean).length !== 1 || files?.length === 0) {
        throw badInput('needs exactly one of files, event, websocket');
      }
      if (files) return { files, ...timing };
      if (Object.keys(timing).length) throw badInput('quiet and maxDelay go with files');
      return event ? { event } : { websocket: websocket ?? '' };
    }),
  ),
  z
    .string()
    .pipe(
      keyword(['login', 'resume', 'ac', 'online']) as z.ZodType<'login' | 'resume' | 'ac' | 'online', string>,
    ),
]);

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
  on: listOf(trigger)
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
