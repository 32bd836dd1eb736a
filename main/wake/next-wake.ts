import { nextSending } from '../outbox/standing.js';
import { MINUTE, SECOND } from '../base/units.js';
import {
  type Clock,
  type Store,
  branchesAt,
  closedUntil,
  conditionsOf,
  isListening,
  nextOverrideEnd,
} from '../engine/index.js';
import { RECHECK, type Times } from '../platform/entries.js';

/* When the OS should next start `run-due`. */

/** cron counts in minutes, and any system may be busy: a wake-up this late has missed nothing. */
export const OS_LATENESS = 3 * MINUTE;
/** A time that passes while it is being registered would never fire. */
const SHORTEST_LEAD = 5 * SECOND;
/** A running scheduler leaves the entry watching for this long after it last had to, and so seldom changes it. */
export const CALM = 30 * MINUTE;
/** An entry is moved on before the last of its repeats, by the first heartbeat after this long. */
const REPEATS_SERVE = 9 * MINUTE;
/** How far a running scheduler pushes an entry that it must keep from firing, and how near it lets that come. */
const PUSH = { ahead: 20 * MINUTE, nearest: 2 * MINUTE };

/** With Lull closed nothing watches files, so they are compared this often. */
const FILES_POLL = 15 * MINUTE;

type WallClock = Pick<Clock, 'now' | 'zone'>;
type Firing = Omit<Times, 'alarm'>;

export interface Outlook {
  /** The earliest moment at which there is something to do; in the past where there already is. */
  deadline: number | null;
  /** Something has no deadline and must be looked at again: a need, or a run that may be cut off. */
  recheck: boolean;
}

/** `tried` says that a scheduler has just looked at the jobs that are ready, and found that they must wait. */
export function outlookOf(store: Store, clock: WallClock, tried: boolean): Outlook {
  const now = clock.now();
  const { due, tell, opens } = store.queue.deadlines(now);
  const hold = store.getMeta('hold') ?? 0;
  const held = hold === true || hold > now;
  const gates = branchesAt(store.queue.gates());
  // A job that is outside its hours has a deadline, and nothing to look at until then.
  const openings = gates.flatMap((gate) =>
    held && !gate.manual
      ? []
      : [
          conditionsOf(gate)
            .map((needs) => closedUntil(needs, now, clock.zone()))
            .find(Boolean),
        ],
  );
  const recheck =
    openings.includes(undefined) ||
    store.runs.open().length > 0 ||
    (!held && store.queue.needsInWindow(now).length > 0);
  const watchesFiles = !held && store.jobs.triggeredBy('files').some(isListening);
  const times = [
    watchesFiles ? (tried ? now - (now % FILES_POLL) + FILES_POLL : now) : null,
    tell,
    nextSending(store, now),
    recheck && !tried ? now : null,
    ...openings,
    gates.length ? nextOverrideEnd(store, now) : null,
    ...(held ? [hold] : [due, opens]),
  ].filter((time): time is number => Number.isFinite(time));
  return { deadline: times.length ? Math.min(...times) : null, recheck };
}

/** With Lull closed. An `armed` time that is about to come serves for what is due, so that the OS is left alone. */
export function whileClosed(
  { deadline, recheck }: Outlook,
  now: number,
  armed: number | null = null,
): Firing {
  if (deadline === null) return { at: null, isWatching: recheck };
  const at = Math.max(deadline, now + SHORTEST_LEAD);
  const serves = armed !== null && armed > now + SECOND && armed >= deadline && armed <= at;
  return { at: serves ? armed : at, isWatching: recheck };
}

/**
 * With a scheduler running, the entry matters only if that dies. It need not be exact, so it watches instead of
 * following each deadline. `isCalm` says that it has not been changed for `CALM`.
 */
export function whileRunning(
  { deadline, recheck }: Outlook,
  now: number,
  armed: Firing,
  isCalm: boolean,
): Firing {
  const latest = Math.min(deadline ?? Infinity, recheck ? now + RECHECK : Infinity);
  const isBusy = latest < now + CALM;
  if (armed.isWatching && (isBusy || !isCalm)) return armed;
  if (!armed.isWatching && armed.at !== null && armed.at <= latest && now < armed.at + REPEATS_SERVE)
    return armed;
  return isBusy ? { at: null, isWatching: true } : { at: deadline, isWatching: false };
}

/** The same where each firing would start all of Lull: the entry is kept ahead, and so fires only after a crash. */
export function aheadOfRunning({ deadline, recheck }: Outlook, now: number, armed: Firing): Firing {
  const latest = recheck ? now : deadline;
  const at = latest === null ? null : Math.max(latest + PUSH.nearest, now + PUSH.ahead);
  const serves = armed.at !== null && armed.at > now + PUSH.nearest && armed.at <= (at ?? Infinity);
  return { at: serves ? armed.at : at, isWatching: false };
}
