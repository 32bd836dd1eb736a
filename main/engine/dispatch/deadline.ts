import type { Store } from '../tables.js';
import { type Observation, settledAt } from './observe.js';
import { nextOverrideEnd } from './overrides.js';

/** When the next turn is due if nothing else happens; Infinity for never. */
export function nextDeadline(store: Store, now: number, observation: Observation): number {
  const { due, tell, opens } = store.queue.deadlines(now);
  const hold = store.getMeta('hold');
  const holdEnds = typeof hold === 'number' && hold > now ? hold : null;
  const times = [due, tell, opens, holdEnds, nextOverrideEnd(store, now), settledAt(observation)];
  return Math.min(...times.map((time) => time ?? Infinity));
}
