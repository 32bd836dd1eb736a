import { sameData } from '../../base/data.js';
import { SECOND } from '../../base/units.js';
import type { Signals } from '../../catalog/signals.js';
import { ALL_TRIGGERS, type TriggerKind, kindOfTrigger } from '../../catalog/triggers/index.js';
import { trigger } from '../edit/trigger.js';
import { type Habit, habitOf } from '../habits/record.js';
import { type Job, isFinished } from '../life/job.js';
import type { Clock, SignalSource } from '../ports.js';
import type { Condition, Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { afterZoneChange, skipMissed } from './clock-changes.js';
import { overridesOf } from './overrides.js';

const NETWORK_SETTLE = 10 * SECOND;
/** Wall time that gains this much on monotonic time between two turns was a sleep, announced or not. */
export const SLEEP_GAP = 20 * SECOND;

/** What the engine saw at its last committed turn. Replaced whole, so a failed commit forgets nothing. */
export interface Observation {
  wall: number;
  monotonic: number;
  zone: string | undefined;
  signals: Signals | null;
  /** What was last put on the record of habits. */
  habit?: Habit;
  /** When it last came back from a sleep, or started. */
  backAt?: number;
  /** After a start or a resume, until the network has been up for long enough. */
  settling: { upSince: number | null } | null;
}

/** A span in which no job could start. Occurrences within `graceMs` of its end do not count as missed. */
export interface Absence {
  kind: 'asleep' | 'off';
  from: number;
  graceMs: number;
}

export function fireSystemTrigger(turn: Turn, kind: TriggerKind, key?: string): void {
  for (const job of turn.store.jobs.triggeredBy(kind, key)) trigger(turn, job);
}

export const isListening = (job: Job | undefined): job is Job =>
  job !== undefined && !job.paused && !isFinished(job);

/** The signals that triggers wait for, whether or not a job is due. */
export const signalsOfTriggers = (store: Store): string[] =>
  ALL_TRIGGERS.flatMap(([kind, definition]) => {
    const { edge } = definition;
    if (!edge) return [];
    const own = store.jobs
      .triggeredBy(kind)
      .filter(isListening)
      .flatMap(({ spec }) => spec.on ?? [])
      .filter((one) => kindOfTrigger(one) === kind);
    return own.map((one) => edge.signal(definition.key?.(one) ?? ''));
  });

function conditionsOf({ power, online, metered }: Signals): Condition[] {
  const conditions: Condition[] = power === 'battery' ? ['battery'] : [];
  if (online === false) conditions.push('offline');
  else if (metered) conditions.push('metered');
  return conditions;
}

/** When the network will have settled, if it is up and has not yet. */
export const settledAt = ({ settling }: Observation): number | null =>
  settling?.upSince == null ? null : settling.upSince + NETWORK_SETTLE;

function noteHabit(
  { store, now }: Turn,
  signals: Signals,
  source: SignalSource,
  before: Habit | undefined,
  absence: Absence | null,
): Habit {
  const overrides = overridesOf(store, now);
  const habit = habitOf(signals, (key) => key in overrides || (source.isCurrent?.(key) ?? true), now, before);
  if (absence)
    store.habits.add({
      at: Math.min(absence.from, now),
      habit: absence.kind === 'asleep' ? 'asleep' : 'closed',
    });
  if (absence || !sameData(habit, before)) store.habits.add({ at: now, habit });
  return habit;
}

/** Reacts to all that has changed around the engine since `before`: zone, sleep, power and network. */
export function observe(
  turn: Turn,
  { clock, signals: source }: { clock: Clock; signals: SignalSource },
  signals: Signals,
  before: Observation,
  announced: Absence | null,
): Observation {
  const { store, now, zone } = turn;
  const monotonic = clock.monotonic();
  const gained = now - before.wall - (monotonic - before.monotonic);
  const absence =
    announced ?? (gained > SLEEP_GAP ? { kind: 'asleep', from: now - gained, graceMs: 0 } : null);

  if (zone !== before.zone) {
    if (before.zone !== undefined) afterZoneChange(turn);
    store.setMeta('zone', zone);
  }
  if (absence) {
    skipMissed(turn, absence.from, now - absence.graceMs, absence.kind === 'asleep');
    const from = Math.min(absence.from, now);
    store.mark(from, [absence.kind]);
    store.waits.add({ gate: '', cause: absence.graceMs ? 'closed' : absence.kind, from, to: now });
    turn.effects.push({ type: 'back', kind: absence.kind, from });
    if (absence.kind === 'asleep') fireSystemTrigger(turn, 'resume');
  }
  const conditions = conditionsOf(signals);
  if (absence || !before.signals || String(conditions) !== String(conditionsOf(before.signals)))
    store.mark(now, conditions);
  for (const [kind, { edge }] of ALL_TRIGGERS)
    for (const key of (before.signals && edge?.fired(before.signals, signals)) ?? [])
      fireSystemTrigger(turn, kind, key);

  const habit = turn.settings.habits ? noteHabit(turn, signals, source, before.habit, absence) : undefined;
  let { settling } = before;
  if (absence) settling = { upSince: null };
  else if ((settledAt(before) ?? Infinity) <= now) settling = null;
  settling &&= { upSince: signals.online === false ? null : Math.min(now, settling.upSince ?? now) };
  return {
    wall: now,
    monotonic,
    zone,
    signals,
    settling,
    habit,
    backAt: absence ? now : Math.min(now, before.backAt ?? 0),
  };
}
