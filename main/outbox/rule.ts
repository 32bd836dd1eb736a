import { DAY, HOUR, MINUTE, SECOND } from '../base/units.js';
import type { OutboxQueue, ReceiverRecord, Store, Turn } from '../engine/index.js';

/* The one rule for trying again and for giving up. It holds for the desktop, the channels and the monitors. */

/** Why a try has failed. `summary` is in Lull's fixed words, and may go to another channel. */
export interface Cause {
  why: string;
  summary: string;
}

export type Verdict =
  /** With `missed`, not at every address. */
  | { is: 'delivered'; missed?: Cause }
  /** Not now, as in quiet hours, and without a fault. Without a time, that lasts until there is more to tell. */
  | { is: 'later'; until: number | null }
  /** It may pass. `isOwnFault`: the receiver has taken the message and then failed, perhaps at that very message. */
  | ({ is: 'away'; waitMs?: number; isOwnFault?: boolean } & Cause)
  /** For its content. */
  | ({ is: 'message-refused' } & Cause)
  /** The receiver takes nothing until somebody mends it. */
  | ({ is: 'refused' } & Cause);

/** The pauses after each failed try in a row. The last repeats. */
const PAUSES = {
  away: [...[5, 10, 20].map((n) => n * SECOND), ...[1, 2, 5, 5, 5, 15, 30, 60].map((n) => n * MINUTE)],
  // More often could lock an account, or have the address banned.
  refused: [1, 3, 6, 12, 24].map((n) => n * HOUR),
};
export const OFFLINE_PAUSE = 5 * MINUTE;
const LONGEST_ASKED_FOR = DAY;
/** After this many failures in a row a receiver is in trouble, and nothing is given up before. */
export const KEEPS_FAILING = 3;
/** One that is away has been so for half an hour by this try. */
const WORTH_TELLING = 9;
/** After a day a monitor has long drawn its conclusion. */
const PATIENCE = { ping: DAY, alert: 7 * DAY, notice: 7 * DAY };

const pauseAfter = (pauses: number[], count: number): number =>
  pauses[Math.min(count, pauses.length) - 1] ?? 0;

export const keyOfQueue = ({ kind, to }: OutboxQueue): string => `${kind} ${to}`;

export const recordOf = (store: Store, queue: OutboxQueue): ReceiverRecord =>
  store.getMeta('receivers')?.[keyOfQueue(queue)] ?? {};

export function setRecord(store: Store, queue: OutboxQueue, record: ReceiverRecord): void {
  const { [keyOfQueue(queue)]: before, ...others } = store.getMeta('receivers') ?? {};
  const isEmpty = Object.values(record).every((value) => value === undefined);
  if (before || !isEmpty)
    store.setMeta('receivers', isEmpty ? others : { ...others, [keyOfQueue(queue)]: record });
}

/** For when a cause may have been mended: all that waits is tried at once. */
export function endRests(store: Store): void {
  for (const queue of store.outbox.queues())
    setRecord(store, queue, { ...recordOf(store, queue), rest: undefined });
}

function giveUp({ store, now }: Turn, queue: OutboxQueue, why: string): void {
  const old = store.outbox.waiting(queue).filter(({ at }) => now - at > PATIENCE[queue.kind]);
  const ids = old.map(({ id }) => id);
  // The history of notifications has them.
  if (queue.kind === 'notice') store.outbox.remove(ids);
  else store.outbox.setAside(queue, ids, why);
}

function restOf({ store }: Turn, queue: OutboxQueue, until: number | null, isFirm?: boolean) {
  const own = store.outbox.queues().find((one) => keyOfQueue(one) === keyOfQueue(queue));
  return { until, lastId: own?.lastId ?? 0, isFirm };
}

/** Stores what has come of a try with those messages. Gives the receiver's trouble where others are now to hear of it. */
export function recordTry(
  turn: Turn,
  queue: OutboxQueue,
  ids: number[],
  verdict: Verdict,
): Cause | undefined {
  const { store, now } = turn;
  const before = recordOf(store, queue);
  const keep = (record: ReceiverRecord, cause?: Cause, isWorthTelling = true) => {
    const isNews = cause && isWorthTelling && !before.isTold;
    const trouble = cause && { trouble: cause.why, isTold: isNews || before.isTold };
    setRecord(store, queue, { ...record, ...trouble });
    return isNews ? cause : undefined;
  };
  if (verdict.is === 'later') {
    const planned = before.rest?.until ?? 0;
    const until = Math.min(verdict.until ?? Infinity, planned > now ? planned : Infinity);
    return keep({ ...before, rest: restOf(turn, queue, until < Infinity ? until : null) });
  }
  if (verdict.is === 'delivered') {
    store.outbox.remove(ids);
    return keep({}, verdict.missed);
  }
  if (verdict.is === 'message-refused') {
    store.outbox.setAside(queue, ids, verdict.why);
    const refusals = (before.refusals ?? 0) + 1;
    return keep({ refusals }, refusals >= KEEPS_FAILING ? verdict : undefined);
  }
  const tries = (before.tries ?? 0) + 1;
  const keepsFailing = tries >= KEEPS_FAILING;
  if (keepsFailing) giveUp(turn, queue, verdict.why);
  const failed = { ...before, tries, why: verdict.why };
  if (verdict.is === 'refused') {
    // Counted apart, so that an outage before it does not make the first pause a day long.
    const turnedAway = (before.turnedAway ?? 0) + 1;
    const rest = restOf(turn, queue, now + pauseAfter(PAUSES.refused, turnedAway), true);
    return keep({ ...failed, turnedAway, rest }, verdict);
  }
  const askedFor = Math.min(verdict.waitMs ?? 0, LONGEST_ASKED_FOR);
  const rest = restOf(turn, queue, now + Math.max(pauseAfter(PAUSES.away, tries), askedFor), askedFor > 0);
  return keep({ ...failed, rest }, keepsFailing ? verdict : undefined, tries >= WORTH_TELLING);
}

/** When a queue is next to be tried, if Lull keeps running; undefined where nothing holds it back. */
export function restsUntil(store: Store, queue: OutboxQueue & { lastId: number }): number | undefined {
  const { rest } = recordOf(store, queue);
  return rest && (rest.isFirm || queue.lastId <= rest.lastId) ? (rest.until ?? Infinity) : undefined;
}
