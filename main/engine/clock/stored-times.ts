import { DAY, MINUTE, SECOND } from '../../base/units.js';
import { entriesOf } from '../../catalog/definition.js';
import type { HealthRecord } from '../health/record.js';
import type { Draft } from '../life/job.js';
import type { Run, Verdict } from '../life/run.js';
import type { Agenda, LastResult, Round, State } from '../life/state.js';
import { transition } from '../life/transition.js';
import type { Store } from '../tables.js';
import type { Move, Moves } from './moves.js';

/*
 * Every time that the engine stores, for when the clock has been set. A new one is added here, or for a table of its
 * own in `store/move-times.ts`. The laws' model test finds one that has been left out.
 */

/** A copy with those of its times moved that are set. */
function moved<K extends string, T extends Partial<Record<K, number | null>>>(
  value: T,
  move: Move,
  ...keys: K[]
): T {
  const times = keys.flatMap((key): [K, number][] => {
    const time = value[key];
    return typeof time === 'number' ? [[key, move(time)]] : [];
  });
  return { ...value, ...Object.fromEntries(times) };
}

const movedLast = (last: LastResult | undefined, { past }: Moves) => last && moved(last, past, 'at');

const movedRound = (round: Round, { deadline }: Moves) =>
  moved(round, deadline, 'dueAt', 'firstDueAt', 'startBy');

const movedAgenda = (agenda: Agenda, { past, deadline }: Moves): Agenda => ({
  ...moved(moved(agenda, past, 'gapFrom'), deadline, 'nextOccurrence', 'covered'),
  request: agenda.request && moved(agenda.request, deadline, 'at'),
  snooze: agenda.snooze && moved(agenda.snooze, deadline, 'until'),
});

const movedHealth = (health: HealthRecord, { past, deadline }: Moves): HealthRecord => ({
  ...moved(moved(health, past, 'failedAt'), deadline, 'sparedUntil'),
  told: health.told && moved(health.told, past, 'at'),
  flaps: health.flaps && moved(health.flaps, past, 'at'),
  problems: health.problems.map((problem) => moved(problem, past, 'since')),
});

function movedState<S extends State>(state: S, moves: Moves): S {
  const given: State = state;
  const movedEarlier = <Earlier extends { state: State; last?: LastResult }>(earlier: Earlier): Earlier => ({
    ...earlier,
    state: movedState(earlier.state, moves),
    last: movedLast(earlier.last, moves),
  });
  return {
    ...state,
    ...('agenda' in given && { agenda: movedAgenda(given.agenda, moves) }),
    ...('round' in given && { round: movedRound(given.round, moves) }),
    ...(given.is === 'retired' && { before: movedEarlier(given.before) }),
    ...(given.is === 'cancelled' &&
      given.beforeRemoval && { beforeRemoval: movedEarlier(given.beforeRemoval) }),
  };
}

/** Moves the times of a job's record. */
export function moveJobTimes(job: Draft, moves: Moves): void {
  const { past, deadline } = moves;
  const { pause, saidAt, health, destinations } = job;
  const statuses = Object.entries(destinations ?? {}).map(
    ([key, status]) =>
      [
        key,
        moved(moved(status, past, 'since', 'lastStart', 'lastSuccessAt'), deadline, 'dueAt', 'sparedUntil'),
      ] as const,
  );
  Object.assign(
    job,
    moved(job, past, 'createdAt', 'anchor', 'plannedAt', 'listensSince', 'lastStart', 'lastSuccessAt'),
    {
      saidAt: saidAt && moved(saidAt, past, 'at', 'from', 'until'),
      pause: pause && moved(pause, past, 'from', 'to'),
      last: movedLast(job.last, moves),
      health: movedHealth(health, moves),
      destinations: destinations && Object.fromEntries(statuses),
    },
  );
  transition(job, { type: 'retime', retime: (state) => movedState(state, moves) });
}

/** For a run that is late by `late`, and seemed to be by `seemed`. The difference looked like a sleep or a time off. */
function trueLateness(run: Run, seemed: number, late: number): Pick<Run, 'dueAt' | 'missed' | 'waited'> {
  if (late < MINUTE) return { dueAt: undefined, missed: 0, waited: undefined };
  const [longest] = (run.waited ?? []).toSorted((a, b) => b.seconds - a.seconds);
  const neverPassed = Math.round((seemed - late) / SECOND);
  const waited = run.waited
    ?.map((wait) => (wait === longest ? { ...wait, seconds: wait.seconds - neverPassed } : wait))
    .filter(({ seconds }) => seconds > 0);
  return { dueAt: run.dueAt, missed: Math.ceil((run.missed * late) / seemed), waited };
}

/** Without those of its verdict. */
export function moveRunTimes(run: Run, move: Move): void {
  const lateness = () => run.start - (run.dueAt ?? run.start);
  const seemed = lateness();
  const window = run.window && moved(run.window, move, 'opens', 'ends');
  const snooze = run.snooze && moved(run.snooze, move, 'until');
  Object.assign(run, moved(run, move, 'start', 'end', 'dueAt'), { window, snooze });
  if (seemed - lateness() >= DAY) Object.assign(run, trueLateness(run, seemed, lateness()));
}

/** In place, since the hooks that are running share it. */
export function moveVerdictTimes(verdict: Verdict, move: Move): void {
  Object.assign(verdict, moved(verdict, move, 'at', 'retryAt'));
  verdict.outcome = moved(verdict.outcome, move, 'retryAt', 'nextAt');
}

export function moveMetaTimes(store: Store, { past, deadline }: Moves): void {
  for (const key of ['lastSeen', 'lastEdited', 'lastCancelAll', 'lastPruned'] as const) {
    const time = store.getMeta(key);
    if (time !== undefined) store.setMeta(key, past(time));
  }
  const hold = store.getMeta('hold');
  if (typeof hold === 'number') store.setMeta('hold', deadline(hold));
  const ends = store.getMeta('overrideEnds');
  if (ends)
    store.setMeta('overrideEnds', moved(ends, deadline, ...entriesOf(ends).map(([signal]) => signal)));
  const channels = store.getMeta('channels')?.map((channel) => moved(channel, deadline, 'reportAt'));
  if (channels) store.setMeta('channels', channels);
  const receivers = Object.entries(store.getMeta('receivers') ?? {}).map(
    ([key, record]) =>
      [key, { ...record, rest: record.rest && moved(record.rest, deadline, 'until') }] as const,
  );
  if (receivers.length) store.setMeta('receivers', Object.fromEntries(receivers));
  const heartbeat = store.getMeta('heartbeat');
  if (heartbeat) store.setMeta('heartbeat', moved(heartbeat, deadline, 'dueAt'));
  const held = Object.entries(store.getMeta('held') ?? {});
  store.setMeta('held', Object.fromEntries(held.map(([gate, wait]) => [gate, moved(wait, past, 'from')])));
  const uses = store.getMeta('expeditedUse')?.map((use) => moved(use, past, 'end'));
  if (uses) store.setMeta('expeditedUse', uses);
}
