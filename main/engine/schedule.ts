import type { Signals } from '../catalog/signals.js';
import type { Attempt } from './attempt.js';
import { type Situation, dispatch, promoteDue, promoteUnmet, warnOverdue } from './dispatch.js';
import { type FullNeeds, firstUnmet, needsOf, signalKeys } from './needs.js';
import type { Gate, Turn } from './turn.js';

/**
 * The second half of a turn: finds what has fallen due, stops the runs that have lost a need, and starts what may
 * start. `demand` names the signals that matter from now on, and gives the readings as they then stand.
 */
export function schedule(
  turn: Turn,
  around: Situation,
  alive: Attempt[],
  demand: (keys: Set<string>) => Signals,
): void {
  const { store, now } = turn;
  promoteDue(turn);
  warnOverdue(turn);
  const inWindow = store.queue.needsInWindow(now);
  const situation: Situation = { ...around, active: [...alive] };
  const demandSignals = () => {
    const gates = store.queue.gates();
    const needs = [
      ...gates.map((gate) => (JSON.parse(gate) as Gate).needs),
      ...inWindow.map((json) => JSON.parse(json) as FullNeeds),
      ...alive.map((attempt) => attempt.needs),
      ...turn.effects.flatMap((effect) => (effect.type === 'started' ? needsOf(effect.job.spec) : [])),
    ];
    situation.signals = demand(new Set(needs.flatMap(signalKeys)));
    return gates;
  };
  let gates = demandSignals();
  if (inWindow.length) {
    promoteUnmet(turn, inWindow, situation.signals);
    gates = store.queue.gates();
  }
  for (const attempt of alive) {
    const lost = firstUnmet(attempt.needs, situation.signals);
    if (lost) turn.effects.push({ type: 'stop', runId: attempt.run.id, reason: lost.need });
  }
  dispatch(turn, situation, gates, demandSignals);
}
