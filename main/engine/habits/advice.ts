import { DAY, HOUR, MINUTE, describeDuration, formatDuration, millis, plural } from '../../base/units.js';
import { ALL_NEEDS, ESSENTIAL } from '../../catalog/needs/index.js';
import { offsetAt } from '../../time/zone.js';
import { type FullNeeds, needsOf } from '../dispatch/needs.js';
import { upcoming, occurrenceAfter } from '../life/timing.js';
import type { Clock } from '../ports.js';
import { pauseLimitOf } from '../run/grace.js';
import { usualLength } from '../run/usual-length.js';
import { type JobSpec, recurs } from '../spec.js';
import type { Store } from '../tables.js';
import type { Moment } from './record.js';
import { isEverRead, recordSince, type Span, spansOf, timeIn } from './spans.js';
import { HABITS_SPAN } from './usual-start.js';

/* How a job's needs have fared on this machine, and the smallest change that would have let it run. */

/** With less than this, or with more of the time unread, the record says nothing. */
const ENOUGH = { days: 7, ms: 24 * HOUR, unreadShare: 0.25 };

interface Site {
  store: Store;
  clock: Clock;
}

interface Setting {
  needs: FullNeeds;
  whenLost: JobSpec['whenLost'];
}

/** The record, read once for all the jobs of a request. */
interface Past {
  store: Store;
  now: number;
  zone: string;
  record: Moment[];
  /** On how many different days these spans lie. */
  daysOf: (spans: Pick<Span, 'from' | 'to'>[]) => number;
}

/** Every zone's midnight falls on a quarter of an hour. */
const QUARTER = 15 * MINUTE;

/** Undefined where the record is too short to tell. */
function pastOf({ store, clock }: Site): Past | undefined {
  const now = clock.now();
  if (!store.habits.beginsBefore(now - (ENOUGH.days - 1) * DAY)) return undefined;
  const zone = clock.zone();
  const dayByQuarter = new Map<number, number>();
  function dayOf(time: number): number {
    const quarter = Math.floor(time / QUARTER);
    const day = dayByQuarter.get(quarter) ?? Math.floor((time + offsetAt(time, zone)) / DAY);
    dayByQuarter.set(quarter, day);
    return day;
  }
  const daysOf: Past['daysOf'] = (spans) => {
    const days = new Set<number>();
    for (const { from, to } of spans) for (let day = dayOf(from); day <= dayOf(to - 1); day++) days.add(day);
    return days.size;
  };
  return { store, now, zone, daysOf, record: recordSince(store, now - HABITS_SPAN, now) };
}

/** The stretches in which a whole run would have fitted. */
function chancesIn(
  spans: Span[],
  whenLost: Setting['whenLost'],
  takes: number,
  pauseLimit: number,
): Pick<Span, 'from' | 'to'>[] {
  const stretches: { from: number; to: number; ms: number }[] = [];
  for (const { from, to } of spans.filter(({ verdict }) => verdict === 'held')) {
    const last = stretches.at(-1);
    if (last && whenLost === 'pause' && from - last.to < pauseLimit)
      Object.assign(last, { to, ms: last.ms + to - from });
    else stretches.push({ from, to, ms: to - from });
  }
  return stretches.filter(({ ms }) => whenLost === 'finish' || ms >= takes);
}

/** Each with its words, the smallest first. A disk or a host cannot be done without, and a hotspot costs money. */
function changesTo({ needs, whenLost }: Setting): [words: string, Setting][] {
  const withNeeds = (change: FullNeeds): Setting => ({ needs: { ...needs, ...change }, whenLost });
  const idles = [10, 5, 2, 1].map((minutes) => minutes * MINUTE).filter((ms) => ms < millis(needs.idle));
  const levels = [50, 30, 20].filter((level) => level < (needs.battery ?? 0));
  const optional = ALL_NEEDS.map(([key]) => key)
    .filter((key) => needs[key] !== undefined && key !== 'network' && !ESSENTIAL.some((one) => one === key))
    .reverse();
  const prefer = (keys: string[]): [string, Setting] => [
    `${keys.map((key) => `"${key}"`).join(' and ')} under "prefers"`,
    withNeeds(Object.fromEntries(keys.map((key) => [key, undefined]))),
  ];
  return [
    ...(whenLost ? [] : [['"whenLost: pause"', { needs, whenLost: 'pause' }] satisfies [string, Setting]]),
    ...idles.map((ms): [string, Setting] => [
      `"idle: ${formatDuration(ms)}"`,
      withNeeds({ idle: formatDuration(ms) }),
    ]),
    ...levels.map((battery): [string, Setting] => [`"battery: ${battery}"`, withNeeds({ battery })]),
    ...optional.map((key) => prefer([key])),
    ...(optional.length > 1 ? [prefer(optional)] : []),
  ];
}

/** On how many of those days the job would want to run. */
function daysWanted(spec: JobSpec, days: number, now: number, zone: string): number {
  if (!recurs(spec)) return 1;
  const job = { spec: { ...spec, from: undefined, until: undefined, delay: undefined }, anchor: now };
  const [first = 0, ...later] = upcoming(job, occurrenceAfter(job, now, zone), 8, zone);
  const period = ((later.at(-1) ?? Infinity) - first) / (later.length || 1);
  return Math.max(1, (days * DAY) / Math.max(DAY, period));
}

function describeRecord(record: Moment[], spans: Span[], now: number): string {
  const length = now - (record[0]?.at ?? now);
  const span =
    length > HABITS_SPAN - DAY ? 'the last 4 weeks' : `the last ${plural(Math.round(length / DAY), 'day')}`;
  const isPatchy = timeIn(spans, 'held', 'unmet', 'asleep') < 0.75 * length;
  return isPatchy ? `As far as Lull saw in ${span},` : `In ${span}`;
}

interface Advice {
  text: string;
  starves: boolean;
}

function adviceFrom(
  past: Past,
  spec: JobSpec,
  needs: FullNeeds,
  jobId: number | undefined,
): Advice | undefined {
  const { store, now, zone, record, daysOf } = past;
  const spans = spansOf(record, [needs], zone);
  const known = spans.filter(({ verdict }) => verdict === 'held' || verdict === 'unmet');
  const knownMs = timeIn(spans, 'held', 'unmet');
  const unreadMs = timeIn(spans, 'unread');
  const days = daysOf(known);
  if (days < ENOUGH.days || knownMs < ENOUGH.ms || unreadMs > (knownMs + unreadMs) * ENOUGH.unreadShare)
    return undefined;
  if (ALL_NEEDS.some(([key]) => needs[key] !== undefined && !isEverRead(record, needs, key, zone)))
    return undefined;

  const takes = jobId === undefined ? undefined : usualLength(store, jobId);
  const daysPossible = ({ needs: changed, whenLost }: Setting) =>
    daysOf(chancesIn(spansOf(record, [changed], zone), whenLost, takes ?? MINUTE, pauseLimitOf(spec)));
  const isEnough = (setting: Setting) => daysPossible(setting) >= daysWanted(spec, days, now, zone) / 2;
  const setting = { needs, whenLost: spec.whenLost === 'stop' ? undefined : spec.whenLost };
  const starves = !isEnough(setting);
  const held = spans.filter(({ verdict }) => verdict === 'held');
  const longest = held.reduce((most, { from, to }) => Math.max(most, to - from), 0);
  const found = held.length
    ? `held together on ${plural(daysOf(held), 'day')}, for ${describeDuration(longest)} at most`
    : 'never held together';
  const better = starves ? changesTo(setting).find(([, changed]) => isEnough(changed)) : undefined;
  const length = takes && takes >= MINUTE ? `; this job takes ${describeDuration(takes)}` : '';
  const advice = better
    ? ` With ${better[0]} it could have run on ${plural(daysPossible(better[1]), 'day')}.`
    : '';
  return { text: `${describeRecord(record, spans, now)} these needs ${found}${length}.${advice}`, starves };
}

/** Undefined where the job has no needs, or the record is too short to tell. `jobId` leads to how long it takes. */
export function adviceOn(spec: JobSpec, jobId: number | undefined, site: Site): Advice | undefined {
  const needs = needsOf(spec);
  const past = needs && pastOf(site);
  return past && adviceFrom(past, spec, needs, jobId);
}

/**
 * For jobs that are being saved: a warning for each whose needs have seldom held for long enough.
 * It pauses after each job, so that its caller can let the scheduler take a turn.
 */
export function* starvationsOf(
  specs: JobSpec[],
  site: Site,
): Generator<void, { name: string; text: string }[]> {
  const past = specs.some(needsOf) ? pastOf(site) : undefined;
  if (!past) return [];
  const warnings = [];
  for (const spec of specs) {
    const needs = needsOf(spec);
    const advice = needs && adviceFrom(past, spec, needs, site.store.jobs.named(spec.name).at(-1)?.id);
    if (advice?.starves) warnings.push({ name: spec.name, text: advice.text });
    yield;
  }
  return warnings;
}

/** The same for one job. */
export function starvationOf(spec: JobSpec, site: Site): string[] {
  const advice = adviceOn(spec, site.store.jobs.named(spec.name).at(-1)?.id, site);
  return advice?.starves ? [advice.text] : [];
}
