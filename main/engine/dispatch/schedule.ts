import type { Signals } from '../../catalog/signals.js';
import { type Gate, branchesAt, conditionsOf } from '../life/place.js';
import type { Attempt } from '../run/attempt.js';
import type { Turn } from '../turn.js';
import { dispatch, promoteDue, promoteUnmet } from './dispatch.js';
import { type FullNeeds, allNeedsOf, needsOf, nextChange, restsOf, signalKeys } from './needs.js';
import { checkGate, type Situation } from './obstacle.js';
import { tellOfTrouble } from '../health/tell.js';
import { noteUnreadAtGates } from '../health/unread.js';
import { noteWaits } from './waits.js';
import { hasDestinations } from '../destinations/list.js';
import type { JobSpec } from '../spec.js';
import { untilOneIsLong } from './slots.js';

/** Something holds it that no fresh reading of its other signals could change. */
const isFarOff = (gate: Gate, { held, signals }: Situation): boolean =>
  (held && !gate.manual) || checkGate(gate, signals).some(({ status }) => status === 'unmet');

/** As `SignalSource.demand` takes them. */
type Demand = { keys: ReadonlySet<string>; resting: ReadonlyMap<string, number> };

const NO_DEMAND: Demand = { keys: new Set(), resting: new Map() };

const lasting = (needs: FullNeeds | undefined) => signalKeys(needs, ({ startOnly }) => !startOnly);
const keysAt = (gates: Gate[]) => gates.flatMap(conditionsOf).flatMap((needs) => signalKeys(needs));

const needsAtStart = (spec: JobSpec) => (hasDestinations(spec) ? allNeedsOf(spec) : needsOf(spec));

/** The signals of the gates that are `due`, of the jobs that are `early` in their window, and of those `running`. */
function demandOf(
  due: Gate[],
  early: FullNeeds[],
  running: (FullNeeds | undefined)[],
  situation: Situation,
): Demand {
  const farOff = new Set(due.filter((gate) => isFarOff(gate, situation)));
  const resting = new Map<string, number>();
  for (const needs of [...[...farOff].flatMap(conditionsOf), ...early])
    for (const [key, ms] of restsOf(needs, situation.signals))
      resting.set(key, Math.min(ms, resting.get(key) ?? ms));
  const near = due.filter((gate) => !farOff.has(gate));
  for (const key of [...keysAt(near), ...running.flatMap(lasting)]) resting.delete(key);
  return { keys: new Set([...keysAt(due), ...[...early, ...running].flatMap(lasting)]), resting };
}

/**
 * The second half of a turn: finds what has fallen due, stops the runs that have lost a need, and starts what may
 * start. `demand` names the signals that matter from now on, and gives the readings as they then stand. Returns the time
 * at which the clock may next change one of the needs that matter.
 */
export function schedule(
  turn: Turn,
  around: Situation,
  alive: Attempt[],
  demand: (keys: Demand['keys'], resting: Demand['resting']) => Signals,
): number {
  const { store, now } = turn;
  promoteDue(turn);
  const inWindow = store.queue.needsInWindow(now);
  const situation: Situation = { ...around, active: [...alive] };
  let watched: (FullNeeds | undefined)[] = [];
  const demandSignals = () => {
    const gates = store.queue.gates();
    const serving = alive.flatMap((attempt) => attempt.serving?.needs ?? []);
    const due = [
      ...branchesAt(gates),
      ...serving.flatMap(({ waiting }) => waiting.map((needs) => ({ needs }))),
    ];
    const early = inWindow.map((json) => JSON.parse(json) as FullNeeds);
    const running = [
      ...alive.map((attempt) => attempt.needWatch.needs),
      ...serving.flatMap((needs) => needs.running),
      ...turn.effects.flatMap((effect) => (effect.type === 'started' ? needsAtStart(effect.job.spec) : [])),
    ];
    watched = [...due.flatMap(conditionsOf), ...early, ...running];
    const { keys, resting } = watched.some(Boolean) ? demandOf(due, early, running, situation) : NO_DEMAND;
    situation.signals = demand(keys, resting);
    return gates;
  };
  let gates = demandSignals();
  if (inWindow.length) {
    promoteUnmet(turn, inWindow, situation.signals);
    gates = store.queue.gates();
  }
  for (const attempt of alive) attempt.mindSignals(situation.signals);
  noteUnreadAtGates(turn, gates, situation.signals);
  dispatch(turn, situation, gates, demandSignals);
  // The needs of a job that has just started are no longer read as those of a due one.
  if (watched.some(Boolean) && situation.active.length > alive.length) demandSignals();
  tellOfTrouble(turn, situation);
  noteWaits(turn, gates.length ? store.queue.gates() : [], situation);
  const joinsAt = alive.reduce((next, { serving }) => Math.min(next, serving?.nextDueAt ?? next), Infinity);
  const slotFreesAt = gates.length ? now + untilOneIsLong(situation.active) : Infinity;
  return watched.reduce(
    (next, needs) => Math.min(next, nextChange(needs, now, turn.zone)),
    Math.min(joinsAt, slotFreesAt),
  );
}
