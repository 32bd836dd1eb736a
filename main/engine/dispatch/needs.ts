import { sameData } from '../../base/data.js';
import { isLoopback } from '../../base/loopback.js';
import { logged } from '../../base/own-log.js';
import {
  ALL_NEEDS,
  ESSENTIAL,
  NEEDS,
  type NeedKey,
  type Needs,
  type Told,
} from '../../catalog/needs/index.js';
import type { Need } from '../../catalog/needs/need.js';
import { type Signals, UNKNOWN_SIGNALS } from '../../catalog/signals.js';
import { definitionOfTrigger } from '../../catalog/triggers/index.js';
import { requestOf, traitsOf, valueOfWork } from '../../kinds/index.js';
import { type JobSpec, worksOf } from '../spec.js';
import type { Job } from '../life/job.js';
import { type JobDestination, destinationsOf } from '../destinations/list.js';

/** A job's needs with the implied ones filled in, and with what each must know of the job. */
export type FullNeeds = Needs & { [K in NeedKey as `${K}At`]?: string } & { whenUnknown?: 'wait' | 'run' };

export interface NeedCheck {
  need: NeedKey;
  /** `unknown` counts as met; where the job waits until it is known, it is `unmet`. `checking` holds a start, but does not stop a run. */
  status: 'met' | 'unmet' | 'unknown' | 'checking';
  /** What is needed: "mains power". */
  wants: string;
  /** How things stand: "on battery, 64%". */
  detail: string;
  /** It guards the job, and is unmet because it cannot be read. */
  isUnread?: boolean;
}

/** A hook that reports, with a request or after a failure, must not keep the job from starting. */
function impliedNeedsOf(spec: JobSpec): FullNeeds | undefined {
  let needs: FullNeeds | undefined;
  for (const { work, hook } of worksOf(spec)) {
    const request = hook ? undefined : requestOf(work);
    if (request && !isLoopback(request.url)) needs = { ...needs, network: 'any' };
    const implied = hook === 'failure' ? undefined : traitsOf(work).impliedNeeds?.(valueOfWork(work));
    if (!implied) continue;
    const disks = [...(needs?.disks ?? []), ...(implied.disks ?? [])];
    needs = { ...needs, ...implied, ...(disks.length > 0 && { disks }) };
  }
  return needs;
}

/** Without the needs that a destination has in its own way. */
function sharedBy(destinations: JobDestination[], spec: JobSpec): JobSpec {
  const own = destinations.flatMap(({ ownNeeds }) => ownNeeds);
  const shared = Object.entries(spec.needs ?? {}).filter(([key]) => !own.includes(key));
  return own.length ? { ...spec, needs: Object.fromEntries(shared) } : spec;
}

/** Of a job with several destinations, these are the needs that all of them share. */
export const needsOf = (spec: JobSpec): FullNeeds | undefined =>
  withImplied(sharedBy(destinationsOf(spec), spec));

/** What one destination needs besides. */
export function ownNeedsOf(spec: JobSpec, destination: JobDestination): FullNeeds {
  const shared = needsOf(spec) ?? {};
  const all = needsOf(destination.spec) ?? {};
  const isOwn = (key: NeedKey) => !sameData([all[key], all[`${key}At`]], [shared[key], shared[`${key}At`]]);
  const own = given(all).flatMap(([key]) => (isOwn(key) ? [key, `${key}At`] : []));
  return Object.fromEntries(
    Object.entries(all).filter(([key]) => own.includes(key) || key === 'whenUnknown'),
  );
}

/** A run that is forced still cannot do without a destination's disk. A test run says at once that it is away. */
export function awaitedNeedsOf(
  { spec, isTrial }: Job,
  destination: JobDestination,
  isForced: boolean,
): FullNeeds {
  if (isTrial) return {};
  const needs = ownNeedsOf(spec, destination);
  return isForced ? { disks: needs.disks } : needs;
}

/** All that is read for a job: its needs, and those of each destination. */
export const allNeedsOf = (spec: JobSpec): FullNeeds[] => [
  needsOf(spec) ?? {},
  ...destinationsOf(spec).map((destination) => ownNeedsOf(spec, destination)),
];

function withImplied(spec: JobSpec): FullNeeds | undefined {
  const implied = impliedNeedsOf(spec);
  if (!implied && !spec.needs) return undefined;
  const needs: FullNeeds = { ...implied, ...spec.needs };
  if (implied?.network) needs.network ??= implied.network;
  return completed(needs, spec, spec.whenUnknown);
}

/** A preference guards nothing. */
export const prefersOf = (spec: JobSpec): FullNeeds | undefined =>
  spec.prefers && completed({ ...spec.prefers }, spec, spec.whenUnknown ?? 'run');

function completed(needs: FullNeeds, spec: JobSpec, whenUnknown: JobSpec['whenUnknown']): FullNeeds {
  for (const [key, need] of given(needs)) {
    if (need.at)
      needs[`${key}At`] = need.at({ ...spec, writesTo: traitsOf(spec).writesTo?.(valueOfWork(spec)), needs });
  }
  if (whenUnknown === 'wait' || (whenUnknown && hasGuard(needs))) needs.whenUnknown = whenUnknown;
  return needs;
}

const given = (needs: FullNeeds | undefined) =>
  needs ? ALL_NEEDS.filter((entry) => needs[entry[0]] !== undefined) : [];

export const hasGuard = (needs: FullNeeds | undefined): boolean =>
  given(needs).some(([, need]) => need.guards);

export const usesNetwork = (needs: FullNeeds | undefined): boolean =>
  given(needs).some(([key, need]) => need.usesNetwork?.(needs?.[key]));

/** The key of the signal that a need reads. */
const signalKey = (needs: FullNeeds, [key, { signal }]: (typeof ALL_NEEDS)[number]): string =>
  typeof signal === 'string' ? signal : `${key}:${signal.target(needs[key], needs[`${key}At`] ?? '')}`;

/** The signals that must be read, of the needs that `picks`. */
export const signalKeys = (
  needs: FullNeeds | undefined,
  picks?: (need: Need<unknown, Told>) => boolean,
): string[] =>
  given(needs).flatMap((entry) =>
    needs && entry[1].signal !== 'clock' && picks?.(entry[1]) !== false ? signalKey(needs, entry) : [],
  );

/** For each signal of these needs, the time within which it cannot turn a need from unmet to met. */
export const restsOf = (needs: FullNeeds | undefined, signals: Signals): [key: string, ms: number][] =>
  given(needs).flatMap(([key, need]): [string, number][] =>
    needs && need.signal !== 'clock'
      ? [[signalKey(needs, [key, need]), need.unmetFor?.(needs[key], signals) ?? 0]]
      : [],
  );

export function checkNeeds(needs: FullNeeds | undefined, signals: Signals): NeedCheck[] {
  if (!needs) return [];
  return given(needs).map(([need, definition]) => {
    const key = signalKey(needs, [need, definition]);
    const [met, wants, detail] = definition.judge(
      needs[need],
      signals,
      signals.probes[key],
      needs[`${need}At`] ?? '',
    );
    if (signals.checking.includes(key)) return { need, status: 'checking', wants, detail: 'checking' };
    if (met !== null) return { need, status: met ? 'met' : 'unmet', wants, detail };
    if (typeof definition.signal !== 'string' && !(key in signals.probes))
      return { need, status: 'unknown', wants, detail: 'looked at when the job is due' };
    if ((needs.whenUnknown ?? (definition.guards ? 'wait' : 'run')) === 'run')
      return { need, status: 'unknown', wants, detail: 'unknown, so it counts as met' };
    const unread = definition.guards ? { isUnread: true } : {};
    return {
      need,
      status: 'unmet',
      wants,
      detail: 'unknown, and this job waits until it is known',
      ...unread,
    };
  });
}

/** A look at a disk or a host may time out under the run's own load, which is no reason to stop it. */
const isUnanswered = ({ need, isUnread }: NeedCheck, needs: FullNeeds | undefined): boolean =>
  isUnread === true && !needs?.whenUnknown && ESSENTIAL.some((one) => one === need);

/** The needs that do not hold, of those that matter beyond the moment of a start. */
export const lostNeeds = (needs: FullNeeds | undefined, signals: Signals): NeedKey[] =>
  checkNeeds(needs, signals).flatMap((check) =>
    check.status === 'unmet' && !NEEDS[check.need].startOnly && !isUnanswered(check, needs) ? check.need : [],
  );

/** When the clock alone may next change a verdict. */
export const nextChange = (needs: FullNeeds | undefined, now: number, zone: string): number =>
  Math.min(
    ...given(needs).map(
      ([key, need]) => need.changesAt?.(needs?.[key], needs?.[`${key}At`] ?? '', now, zone) ?? Infinity,
    ),
  );

/** The time before which the clock alone keeps a job from starting, if it does. */
export function closedUntil(needs: FullNeeds | undefined, now: number, zone: string): number | undefined {
  const clock = { now: () => now, zone: () => zone };
  try {
    const lost = lostNeeds(needs, { ...UNKNOWN_SIGNALS, clock });
    return lost.some((need) => NEEDS[need].signal === 'clock') ? nextChange(needs, now, zone) : undefined;
  } catch (error) {
    // It then counts as due, and the scheduler that this wakes fails the job.
    return logged("reading a job's hours")(error);
  }
}

/** What a job's needs and triggers tell its processes. */
export function variablesOf(spec: JobSpec, signals: Signals): Record<string, string> | undefined {
  const needs = needsOf(spec);
  const all = [
    ...(spec.on ?? []).map((trigger) => definitionOfTrigger(trigger).variables?.(trigger, signals)),
    ...given(needs).map((entry) => needs && entry[1].variables?.(signals.probes[signalKey(needs, entry)])),
  ];
  return all.reduce((some, more) => (more ? { ...some, ...more } : some), undefined);
}

export const holdsStart = (check: NeedCheck): boolean =>
  check.status === 'unmet' || check.status === 'checking';

/** The needs that say where the work takes place. */
export const PLACE_NEEDS: NeedKey[] = ['mounted', 'disks', 'path'];
