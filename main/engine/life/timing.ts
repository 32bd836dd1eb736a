import { HOUR, MINUTE, SECOND, millis } from '../../base/units.js';
import { resolveAt } from '../../time/zone.js';
import { type JobSpec, type RetrySpec, isByCalendar, periodOf, recurs } from '../spec.js';
import { type Timed, boundsOf, nextByCalendar } from './calendar.js';
import type { Job, Window } from './job.js';

/* Pure rules for when a job is next due. `zone` is the machine's; a job's own `timezone` wins over it. */

const MAX_DEFAULT_FLEX = 15 * MINUTE;
const MAX_BACKOFF = 5 * HOUR;
const DEFAULT_RETRIES = 5;
const DEFAULT_BACKOFF = 30 * SECOND;
/** A start this long after its time counts that occurrence as missed. */
const LATE = MINUTE;
const MAX_COUNTED_CRON = 20_000;

/** Where the grid of an `every` job begins: at `at` or `from`, or else when the job does. */
function gridStart({ spec, anchor }: Timed, zone: string): number {
  const origin = spec.at ?? spec.from;
  return origin ? resolveAt(origin, anchor, spec.timezone ?? zone) : anchor + millis(spec.delay);
}

/** The first occurrence of a job that is added, or unblocked, at `anchor`. */
export function firstSlot(spec: JobSpec, anchor: number, zone: string): number | null {
  const begin = anchor + millis(spec.delay);
  // With `flex`, the first run is in the first period's window.
  const skipsBeginning = spec.flex !== undefined && !(spec.at ?? spec.from);
  if (recurs(spec)) return slotAfter({ spec, anchor }, skipsBeginning ? begin : begin - 1, zone);
  if (spec.on) return null;
  const [from, until] = boundsOf(spec, zone);
  const slot = Math.max(from, spec.at ? resolveAt(spec.at, anchor, spec.timezone ?? zone) : begin);
  return slot <= until ? slot : null;
}

/** The first occurrence later than `after`; null for a job without a recurring schedule, or past its end. */
export function slotAfter(job: Timed, after: number, zone: string): number | null {
  const { spec } = job;
  if (!recurs(spec)) return null;
  const [from, until] = boundsOf(spec, zone);
  const period = periodOf(spec);
  const since = Math.max(after, from - 1);
  let slot: number | null;
  if (period) {
    const begin = gridStart(job, zone);
    const count = Math.floor((since - begin) / period) + 1;
    slot = begin + (spec.at ? Math.max(0, count) : count) * period;
  } else {
    slot = nextByCalendar(job, since, zone);
  }
  return slot !== null && slot <= until ? slot : null;
}

/** The next time of a job that goes by the calendar, and none that falls within its `delay`. */
export const nextCalendarSlot = (job: Job, now: number, zone: string): number | null =>
  slotAfter(job, Math.max(now, job.anchor + millis(job.spec.delay) - 1), zone);

/** How much later an occurrence is. It follows from what is stored, so a restart does not change it. */
export function jitterOf({ spec, createdAt }: Pick<Job, 'spec' | 'createdAt'>, slot: number): number {
  if (!spec.jitter) return 0;
  let hash = 0;
  for (const character of `${spec.name} ${createdAt} ${slot}.`) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return Math.floor(((hash >>> 0) / 2 ** 32) * millis(spec.jitter));
}

/** The occurrence that is left once a first attempt starts at `now`. */
export function slotAfterStart(job: Job, now: number, zone: string): number | null {
  const { spec, slot } = job;
  if (slot === null || !recurs(spec)) return null;
  const period = periodOf(spec);
  const used = slotWindow(job, slot).opens <= now;
  const unjittered = used ? now - jitterOf(job, slot) : now;
  if (!period) return used ? slotAfter(job, unjittered, zone) : slot;
  return slotAfter(job, Math.max(used ? slot : slot - 1, unjittered + period / 2 - 1), zone);
}

/** Whether `until` has passed, by more than a start may take. */
export const isPastUntil = ({ spec }: Job, now: number, zone: string): boolean =>
  spec.until !== undefined && boundsOf(spec, zone)[1] + LATE < now;

export const isExpedited = (job: Job): boolean =>
  Boolean(job.spec.expedited) && !job.demoted && !job.round?.retries;

export function slotWindow(job: Job, slot: number): Window {
  const { spec } = job;
  const due = slot + jitterOf(job, slot);
  if (isByCalendar(spec) || isExpedited(job)) return { opens: due, ends: due };
  if (!spec.every) return { opens: due, ends: due + millis(spec.window) };
  // A job that names its times does not start early unless it says so.
  if (spec.flex === undefined && (spec.at ?? spec.jitter)) return { opens: due, ends: due };
  // The run "at once" has no period before it in which to open a window.
  if (slot === job.anchor + millis(spec.delay) || (spec.from && job.lastStart === undefined))
    return { opens: due, ends: due };
  const half = millis(spec.every) / 2;
  const flex = spec.flex === undefined ? Math.min(half, MAX_DEFAULT_FLEX) : millis(spec.flex);
  return {
    opens: Math.min(due, Math.ceil(Math.max(due - flex, (job.lastStart ?? -Infinity) + half))),
    ends: due,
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
export function countMissed(job: Job, start: number, zone: string): number {
  const { spec, slot } = job;
  if (slot === null || !recurs(spec) || job.snoozedUntil !== undefined) return 0;
  const now = start - jitterOf(job, slot);
  if (slot > now) return 0;
  const period = periodOf(spec);
  if (period) {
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
export function upcoming(job: Timed, first: number | null, count: number, zone: string): number[] {
  const times: number[] = [];
  for (let next = first; next !== null && times.length < count; next = slotAfter(job, next, zone))
    times.push(next);
  return times;
}
