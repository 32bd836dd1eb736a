import * as z from 'zod';
import { badInput } from '../base/errors.js';
import { describeField, fieldErrorsOf, refuse } from '../base/field-errors.js';
import { DAY, millis } from '../base/units.js';
import * as fields from '../catalog/fields.js';
import {
  data,
  duration,
  flag,
  keyword,
  label,
  listOf,
  reading,
  section,
  text,
  wholeNumber,
} from '../catalog/fields.js';
import { ALL_NEEDS, type Told } from '../catalog/needs/index.js';
import type { JobFile } from '../jobs/job-file.js';
import { zone } from '../jobs/schema/timing-keys.js';
import { instantNamed, parseAt } from '../time/date-words.js';
import type { PretendWork, ScriptedSignals } from './machine.js';
import { destinationsOf } from '../engine/index.js';

/* The `timeline` of a job file. */

const time = text.transform(reading(parseAt));

const signals = section(
  fields.optionalKeys<Told>(ALL_NEEDS.flatMap(([, need]) => Object.entries(need.told.schema(fields)))),
);

const work: z.ZodType<PretendWork> = section({
  takes: duration.optional(),
  result: keyword(['succeeded', 'failed', 'retry']).optional(),
  output: data.optional(),
  warning: text.optional(),
  retryAt: text.optional(),
  nextAt: text.optional(),
  fatal: flag.optional(),
  hangs: flag.optional(),
}).transform(({ takes, ...rest }) => ({ ...rest, takesMs: takes === undefined ? undefined : millis(takes) }));

const ACTIONS = {
  set: signals.optional(),
  sleep: duration.optional(),
  off: duration.optional(),
  timezone: zone.optional(),
  cancel: label.optional(),
  emit: label.optional(),
  run: label.optional(),
  pause: label.optional(),
  resume: label.optional(),
  reply: label.optional(),
};

const event = section({ at: time, data: data.optional(), ...ACTIONS }).refine(
  (value) => Object.keys(value).filter((key) => key in ACTIONS).length === 1,
  `needs exactly one of ${Object.keys(ACTIONS).join(', ')}`,
);

const timeline = section({
  start: time.optional(),
  end: time.optional(),
  timezone: zone.optional(),
  concurrency: wholeNumber(1, 64).optional(),
  signals: signals.optional(),
  work: z.record(z.string(), listOf(work)).optional(),
  events: z.array(event).optional(),
});

export type ScenarioEvent = Omit<z.infer<typeof event>, 'at'> & { at: number };

export interface Scenario {
  start: number;
  end: number;
  timezone: string;
  concurrency: number | undefined;
  signals: ScriptedSignals;
  /** By job name, or `job/step`. */
  work: Map<string, PretendWork[]>;
  events: ScenarioEvent[];
}

/** A file without a timeline is played for a week from `now`. */
export function parseScenario(file: JobFile, name: string, now: number, localZone: string): Scenario {
  const result = timeline.safeParse(file.timeline ?? {});
  if (!result.success) {
    refuse(
      fieldErrorsOf(result.error.issues, ['timeline']),
      (problem) => `${name}, line ${file.lineOf(problem.path)}: ${describeField(problem)}`,
    );
  }
  const { timezone = localZone, concurrency, signals = {}, work = {}, events = [], ...span } = result.data;
  const start = span.start ? instantNamed(span.start, now, timezone) : now;
  const end = span.end ? instantNamed(span.end, start, timezone) : start + 7 * DAY;
  if (end < start) throw badInput(`${name}: timeline.end: is before the start`);

  const known = new Set(
    file.jobs.flatMap((job) => [
      job.name,
      ...(job.steps ?? destinationsOf(job)).map(({ name }) => `${job.name}/${name}`),
      ...Object.keys(job.hooks ?? {}).map((hook) => `${job.name}/hooks.${hook}`),
    ]),
  );
  const named = [
    ...Object.keys(work),
    ...events.flatMap(
      (entry) => entry.cancel ?? entry.reply ?? entry.run ?? entry.pause ?? entry.resume ?? [],
    ),
  ];
  const stranger = named.find((job) => !known.has(job));
  if (stranger !== undefined) throw badInput(`${name}: timeline: there is no job named "${stranger}"`);

  const timed = events
    .map((entry) => ({ ...entry, at: instantNamed(entry.at, start, timezone) }))
    .sort((a, b) => a.at - b.at);
  return { start, end, timezone, concurrency, signals, work: new Map(Object.entries(work)), events: timed };
}
