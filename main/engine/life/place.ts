import { traitsOf } from '../../kinds/index.js';
import { type FullNeeds, awaitedNeedsOf, needsOf, prefersOf } from '../dispatch/needs.js';
import { startFor } from '../dispatch/next-start.js';
import type { Place, Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { nextTelling, overdueFrom, setHealth, troubleOf } from '../health/rule.js';
import { type Draft, type Job, agendaOf, isActive, isForced, isManual, readyOf } from './job.js';
import { coveredDueAt, settleCovered } from './least-gap.js';
import { isEnqueued } from './state.js';
import { givesWayAt, isExpedited, nextWindow } from './timing.js';
import { transition } from './transition.js';
import { catchUpOf, setStatus } from '../destinations/due.js';
import { type JobDestination, destinationsOf, servedAlone } from '../destinations/list.js';
import { type Passes, passesOf } from '../dispatch/slots.js';
import { latestStartOf } from './max-late.js';
import { isItem, waitsInLine } from './queue-items.js';

/** All that a ready job still waits for. */
export interface Gate {
  needs?: FullNeeds;
  /** The own needs of each destination that is due. Those of one must hold. */
  anyOf?: FullNeeds[];
  /** In a branch: those of one. */
  destination?: FullNeeds;
  prefers?: FullNeeds;
  queue?: string;
  slotless?: true;
  passes?: Passes;
  manual?: true;
}

export function gateOf(
  store: Store,
  job: Job,
  destinations: JobDestination[] = destinationsOf(job.spec),
): Gate {
  return {
    needs: isForced(job) ? undefined : needsOf(job.spec),
    anyOf: destinations.length
      ? destinations.map((one) => awaitedNeedsOf(job, one, isForced(job)))
      : undefined,
    prefers: isManual(job) || agendaOf(job).gaveWay ? undefined : prefersOf(job.spec),
    queue: job.spec.queue,
    slotless: traitsOf(job.spec).slotless ? true : undefined,
    passes: passesOf(store, job),
    manual: isManual(job) ? true : undefined,
  };
}

/** The gate of a job that is not due itself, while one of its destinations is. */
export function catchUpGateOf(store: Store, job: Job, now: number): Gate | undefined {
  const { due, gaveWay } = catchUpOf(job, now);
  const gate = due.length ? gateOf(store, job, due) : undefined;
  return gate && gaveWay ? { ...gate, prefers: undefined } : gate;
}

/** The ways through a gate: one for each destination. */
export const branchesOf = ({ anyOf, ...gate }: Gate): Gate[] =>
  anyOf?.map((destination) => ({ ...gate, destination })) ?? [gate];

export const branchesAt = (gates: string[]): Gate[] =>
  gates.flatMap((json) => branchesOf(JSON.parse(json) as Gate));

/** All that must hold for a start through a branch. */
export const conditionsOf = ({ needs, destination, prefers }: Gate): FullNeeds[] =>
  [needs, destination, prefers].filter((one) => one !== undefined);

/** The items of a queue all fell due when they were added, and must not go before all that has fallen due since. */
export function rankOf(job: Job): number {
  if (isExpedited(job)) return 0;
  return isItem(job) && !isManual(job) ? 2 : 1;
}

/** Brings a job's request and readiness up to date, and says where it belongs in the store's indexes. */
export function place(job: Draft, turn: Turn): Place {
  const { store, now, zone } = turn;
  // A stored message is a standing request for a run.
  if (job.inbox && isActive(job) && !agendaOf(job).request)
    transition(job, { type: 'plan', request: { cause: 'trigger', at: now } });
  settleCovered(job, now);
  const mayStart = isEnqueued(job.state) && (!job.paused || isManual(job)) && !waitsInLine(store, job);
  const window = mayStart ? nextWindow(job) : null;
  const due = window && window.ends <= now ? 'due' : undefined;
  const ready = window ? (readyOf(job) ?? due) : undefined;
  if (ready !== readyOf(job)) transition(job, { type: 'promote', ready });
  const givesWay = (ready && givesWayAt(job)) ?? null;
  const gaveWay = givesWay !== null && givesWay <= now ? true : undefined;
  if (gaveWay !== agendaOf(job).gaveWay) transition(job, { type: 'plan', gaveWay });
  const timed = ready ? null : window;
  const flexible = timed && timed.opens < timed.ends ? timed : null;
  const needs = flexible && needsOf(job.spec);
  const overdue = overdueFrom(job, zone);
  // Its overdue has ended without a success, as by a snooze or an edit, and is news when it comes again.
  if (job.health.isOverdueTold && overdue !== null && overdue > now)
    setHealth(job, { isOverdueTold: undefined });
  for (const destination of job.destinations ? destinationsOf(job.spec) : []) {
    const alone = servedAlone(job, destination);
    if (alone.health.isOverdueTold && (overdueFrom(alone, zone) ?? now) > now)
      setStatus(job, destination.key, { isOverdueTold: undefined });
  }
  const deadline = gaveWay ? null : givesWay;
  const catchesUp = !ready && job.destinations;
  const gate = ready ? gateOf(store, job) : catchesUp && catchUpGateOf(store, job, now);
  const wakeAt = Math.min(
    (timed ? Math.min(timed.ends, coveredDueAt(job) ?? Infinity) : deadline) ?? Infinity,
    catchesUp ? catchUpOf(job, now).changesAt : Infinity,
    ready ? latestStartOf(job, turn) + 1 : Infinity,
  );
  return {
    dueAt: timed ? startFor(job, timed.ends, now, zone) : (window?.ends ?? null),
    gate: gate ? JSON.stringify(gate) : null,
    rank: rankOf(job),
    wakeAt: wakeAt === Infinity ? null : wakeAt,
    opensAt: flexible?.opens ?? null,
    windowNeeds: needs ? JSON.stringify(needs) : null,
    trouble: troubleOf(job),
    overdueFrom: overdue,
    tellAt: nextTelling(job, overdue, zone),
  };
}
