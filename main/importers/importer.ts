import fs from 'node:fs';
import { LullError, badInput, messageOf } from '../base/errors.js';
import { logError } from '../base/own-log.js';
import { DAY, formatDuration } from '../base/units.js';
import type { Findings, Found, ImportFormat } from '../contract/imports.js';
import type { JobSpec, WorkSpec } from '../engine/index.js';
import { parseJob } from '../jobs/parse.js';

export interface Importer {
  /** Whether a file in a folder is one to read. */
  owns(name: string): boolean;
  /** Throws where the file gives no job at all. */
  read(file: string): Promise<Findings>;
}

export type Timing = Pick<
  JobSpec,
  | 'every'
  | 'flex'
  | 'at'
  | 'days'
  | 'cron'
  | 'calendar'
  | 'from'
  | 'until'
  | 'jitter'
  | 'timezone'
  | 'delay'
  | 'on'
  | 'missed'
>;

const LONGEST = 100 * 365 * DAY;

/** Lull's own wake-up entries are no jobs. */
export const isLullsOwn = (name: string): boolean =>
  /(^|[.\\])lull[-.][0-9a-f]{8}\b|^app\.lull\./i.test(name);

/** Undefined for no time at all. */
export function lengthOf(ms: number | undefined): string | undefined {
  if (ms !== undefined && !(ms >= 0 && ms <= LONGEST))
    throw badInput('it is not a length of time of up to 100 years');
  return ms ? formatDuration(Math.round(ms)) : undefined;
}

/** Why a part gives no job. Other people's files reach paths that nobody foresaw, and one must not end the whole import. */
export function faultOf(error: unknown): string {
  if (error instanceof LullError) return error.message;
  logError('importing', error);
  return `it cannot be read: ${messageOf(error)}`;
}

/** No other scheduler starts an interval early, as the default `flex` does. `flex: 0` would put off the first run, and this does not. */
const neverEarly = (timing: Timing): Timing =>
  timing.every && !(timing.flex ?? timing.at ?? timing.jitter) ? { ...timing, jitter: '0' } : timing;

/** One command as it is, and several as steps, one after the other. */
export function inSequence(works: WorkSpec[]): Partial<JobSpec> {
  if (works.length === 1) return works[0] ?? {};
  return {
    steps: works.map((work, index) => ({
      name: `step ${index + 1}`,
      ...work,
      after: index ? [`step ${index}`] : undefined,
    })),
  };
}

/** Two schedules as one, where a single job can have both. */
function joined(one: Timing, other: Timing): Timing | undefined {
  const rest = ({ calendar: _calendar, on: _on, ...keys }: Timing) => JSON.stringify(keys);
  const repeats = (timing: Timing) => Boolean(timing.calendar ?? timing.cron ?? timing.every ?? timing.days);
  const on = one.on || other.on ? [...new Set([...(one.on ?? []), ...(other.on ?? [])])] : undefined;
  if (rest(one) === rest(other) && Boolean(one.calendar) === Boolean(other.calendar))
    return { ...one, on, calendar: one.calendar && [...one.calendar, ...(other.calendar ?? [])] };
  const [timed, triggered] = repeats(one) ? [one, other] : [other, one];
  return repeats(timed) && triggered.on && !triggered.calendar && rest(triggered) === '{}'
    ? { ...timed, on }
    : undefined;
}

/** A job of another scheduler while it is being read. */
export class Translation {
  readonly warnings: string[] = [];
  readonly timings: Timing[] = [];
  /** No other scheduler retries unasked, gives exit 75 a meaning, or repeats a run that a shutdown cut off. */
  readonly keys: Partial<JobSpec> = { retry: { times: 0 }, whenInterrupted: 'fail' };

  constructor(
    private readonly format: ImportFormat,
    readonly name: string,
  ) {}

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }

  need(needs: NonNullable<JobSpec['needs']>): void {
    this.keys.needs = { ...this.keys.needs, ...needs };
  }

  /** Reads one setting. One that cannot be read is named, and the rest go on. */
  attempt(setting: string, read: () => void): void {
    try {
      read();
    } catch (error) {
      this.warn(`${setting} is left out: ${faultOf(error)}`);
    }
  }

  /** The others watch only a folder's own entries. */
  watch(setting: string, files: string[]): void {
    if (!files.length) return;
    this.timings.push({ on: [{ files }] });
    const isFile = (file: string) => fs.existsSync(file) && fs.statSync(file).isFile();
    if (!files.every(isFile))
      this.warn(`${setting}: in a folder, a change in the folders below it starts the job too`);
  }

  leaveOut(settings: string[]): void {
    if (settings.length) this.warn(`not carried over: ${[...new Set(settings)].join(', ')}`);
  }

  /** One job; or, where its schedules do not fit in one, several that never run together. */
  finish(switchOff: Found['switchOff']): Found[] {
    const name = [...this.name].slice(0, 90).join('');
    const timings: Timing[] = [];
    for (const timing of this.timings) {
      const index = timings.findIndex((earlier) => joined(earlier, timing));
      const earlier = timings[index];
      if (earlier) timings[index] = joined(earlier, timing) ?? earlier;
      else timings.push(timing);
    }
    if (!timings.length) {
      this.warn('nothing is left to start it, so it runs only when you ask');
      timings.push({ on: [{ event: name }] });
    }
    if (timings.length > 1)
      this.warn(`its schedules do not fit in one job, so it becomes ${timings.length}, which take turns`);
    if (JSON.stringify(this.keys).includes('${secret:'))
      this.warn('Lull will put a secret in place of ${secret:…}');
    return timings.map((timing, index) => ({
      format: this.format,
      job: parseJob({
        ...this.keys,
        ...neverEarly(timing),
        name: index ? `${name} (${index + 1})` : name,
        queue: this.keys.queue ?? (timings.length > 1 ? name : undefined),
        tags: [this.format],
        paused: true,
      }),
      warnings: index ? [] : this.warnings,
      switchOff,
    }));
  }
}
