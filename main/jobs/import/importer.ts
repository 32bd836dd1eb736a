import { LullError } from '../../base/errors.js';
import { formatDuration } from '../../base/units.js';
import type { Findings, Found, ImportFormat } from '../../contract/imports.js';
import type { JobSpec, WorkSpec } from '../../engine/spec.js';
import { parseJob } from '../parse.js';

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
>;

/** Lull's own wake-up entries are no jobs. */
export const isLullsOwn = (name: string): boolean =>
  /(^|[.\\])lull[-.][0-9a-f]{8}\b|^app\.lull\./i.test(name);

export const lengthOf = (ms: number | undefined): string | undefined =>
  ms ? formatDuration(Math.round(ms)) : undefined;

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
  /** No other scheduler retries unasked, or gives exit 75 a meaning. */
  readonly keys: Partial<JobSpec> = { retry: { times: 0 } };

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
      if (!(error instanceof LullError)) throw error;
      this.warn(`${setting} is left out: ${error.message}`);
    }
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
        ...timing,
        name: index ? `${name} (${index + 1})` : name,
        queue: timings.length > 1 ? name : undefined,
        tags: [this.format],
        paused: true,
      }),
      warnings: index ? [] : this.warnings,
      switchOff,
    }));
  }
}
