import type { Signals } from '../../catalog/signals.js';
import { traitsOf } from '../../catalog/work/index.js';
import type { Gate } from '../life/save.js';
import type { JobSpec } from '../spec.js';
import { checkNeeds, holdsStart, usesNetwork } from './needs.js';

/** What decides, besides its time, whether a job may start. */
export interface Situation {
  signals: Signals;
  held: boolean;
  networkSettling: boolean;
  concurrency: number;
  /** The attempts that have not ended yet, also those of jobs since removed. */
  active: { jobId: number; spec: JobSpec }[];
}

export type Obstacle = 'held' | 'needs' | 'settling' | 'queue' | 'slot';

export function obstacleAt(
  gate: Gate,
  { signals, held, networkSettling, concurrency, active }: Situation,
): Obstacle | null {
  if (held && !gate.manual) return 'held';
  if (checkNeeds(gate.needs, signals).some(holdsStart)) return 'needs';
  if (networkSettling && !gate.manual && usesNetwork(gate.needs)) return 'settling';
  if (gate.queue !== undefined && active.some(({ spec }) => spec.queue === gate.queue)) return 'queue';
  if (!gate.slotless && active.filter(({ spec }) => !traitsOf(spec).slotless).length >= concurrency)
    return 'slot';
  return null;
}
