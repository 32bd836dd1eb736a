import { HOUR, MINUTE, SECOND, millis } from '../base/units.js';
import { resolveAt } from '../base/zone.js';
import { nextCron } from './cron.js';
import type { Job, Window } from './job.js';
import type { JobSpec, RetrySpec } from './spec.js';

/* Pure rules for when a job is next due. `zone` is the machine's; a job's own `timezone` wins over it. */

const MAX_DEFAULT_FLEX = 15 * MINUTE;
const MAX_BACKOFF = 5 * HOUR;
const DEFAULT_RETRIES = 5;
const DEFAULT_BACKOFF = 30 * SECOND;
/** A start this long after its time counts that occurrence as missed. */
const LATE = MINUTE;
const MAX_COUNTED_CRON = 20_000;

/** The first occurrence of a job that is added, or unblocked, at `anchor`. */
export function firstSlot(spec: JobSpec, anchor: number, zone: string): number | null {
  const begin = anchor + millis(spec.delay);
  if (spec.every) return spec.flex === undefined ? begin : begin + millis(spec.every);
  if (spec.cron) return nextCron(spec.cron, begin - 1, spec.timezone ?? zone);
  if (spec.on) return null;
  return spec.at ? resolveAt(spec.at, anchor, spec.timezone ?? zone) : begin;
}

/** The first occurrence later than `after`; null for a job without a recurring schedule. */
export function slotAfter(
  { spec, anchor }: Pick<Job, 'spec' | 'anchor'>,
  after: number,
  zone: string,
): number | null {
  if (spec.cron) return nextCron(spec.cron, after, spec.timezone ?? zone);
  if (!spec.every) return null;
  const [begin, period] = [anchor + millis(spec.delay), millis(spec.every)];
  return begin + (Math.floor((after - begin) / period) + 1) * period;
}

/** The next time of a `cron` job, and none that falls within its `delay`. */
export const nextCronSlot = (job: Job, now: number, zone: string): number | null =>
  slotAfter(job, Math.max(now, job.anchor + millis(job.spec.delay) - 1), zone);

/** The occurrence that is left once a first attempt starts at `now`. */
export function slotAfterStart(job: Job, now: number, zone: string): number | null {
  const { spec, slot } = job;
  if (slot === null || !(spec.every ?? spec.cron)) return null;
  if (spec.cron) return slot > now ? slot : slotAfter(job, now, zone);
  const used = slotWindow(job, slot).opens <= now;
  return slotAfter(job, Math.max(used ? slot : slot - 1, now + millis(spec.every) / 2 - 1), zone);
}

export const isExpedited = (job: Job): boolean =>
  Boolean(job.spec.expedited) && !job.demoted && !job.round?.retries;

export function slotWindow(job: Job, slot: number): Window {
  const { spec } = job;
  if (spec.cron || isExpedited(job)) return { opens: slot, ends: slot };
  if (!spec.every) return { opens: slot, ends: slot + millis(spec.window) };
  // The run "at once" has no period before it in which to open a window.
  if (slot === job.anchor + millis(spec.delay)) return { opens: slot, ends: slot };
  const half = millis(spec.every) / 2;
  const flex = spec.flex === undefined ? Math.min(half, MAX_DEFAULT_FLEX) : millis(spec.flex);
  return {
    opens: Math.min(slot, Math.ceil(Math.max(slot - flex, (job.lastStart ?? -Infinity) + half))),
    ends: slot,
  };
}

/** When the job's next attempt is due: by hand, then snooze, then a retry, then trigger or schedule. */
export function nextWindow(job: Job): Window | null {
  const exactly = (time: number) => ({ opens: time, ends: time });
  const { request, round, snoozedUntil, slot } = job;
  if (request?.cause === 'manual' && !round) return exactly(request.at);
  if (snoozedUntil !== undefined && round?.cause !== 'manual') return exactly(snoozedUntil);
  if (round) return exactly(round.dueAt);
  const scheduled = slot === null ? null : slotWindow(job, slot);
  if (!request) return scheduled;
  const ends = request.at + (isExpedited(job) ? 0 : millis(job.spec.window));
  return scheduled && scheduled.ends < ends ? scheduled : { opens: request.at, ends };
}

/** How many occurrences a first attempt at `now` makes up for. */
export function countMissed(job: Job, now: number, zone: string): number {
  const { spec, slot } = job;
  if (slot === null || slot > now || !(spec.every ?? spec.cron) || job.snoozedUntil !== undefined) return 0;
  if (spec.every) {
    const period = millis(spec.every);
    const onTime = (now - slot) % period < Math.min(LATE, period / 2);
    return Math.floor((now - slot) / period) + (onTime ? 0 : 1);
  }
  let missed = 0;
  for (
    let next: number | null = slot;
    next !== null && next <= now - LATE;
    next = slotAfter(job, next, zone)
  ) {
    if (++missed === MAX_COUNTED_CRON) break;
  }
  return missed;
}

export const retryLimit = (retry: RetrySpec | undefined): number => retry?.times ?? DEFAULT_RETRIES;

/** The wait before retry number `n`, counted from 1. */
export function backoff(retry: RetrySpec | undefined, n: number): number {
  const base = retry?.delay === undefined ? DEFAULT_BACKOFF : millis(retry.delay);
  return Math.min(MAX_BACKOFF, base * (retry?.backoff === 'linear' ? n : 2 ** Math.min(n - 1, 40)));
}

/** The next `count` scheduled times, from `first` on. */
export function upcoming(
  job: Pick<Job, 'spec' | 'anchor'>,
  first: number | null,
  count: number,
  zone: string,
): number[] {
  const times: number[] = [];
  for (let next = first; next !== null && times.length < count; next = slotAfter(job, next, zone))
    times.push(next);
  return times;
}
