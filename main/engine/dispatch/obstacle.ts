import type { Signals } from '../../catalog/signals.js';
import { traitsOf } from '../../kinds/index.js';
import type { Job } from '../life/job.js';
import { type Gate, conditionsOf } from '../life/place.js';
import type { JobSpec } from '../spec.js';
import { checkNeeds, holdsStart, type NeedCheck, usesNetwork } from './needs.js';

/** What decides, besides its time, whether a job may start. */
export interface Situation {
  signals: Signals;
  held: boolean;
  networkSettling: boolean;
  concurrency: number;
  /** The attempts that have not ended yet, also those of jobs since removed. */
  active: { jobId: number; spec: JobSpec }[];
}

/** The attempt that a job would overlap: its own, or one that began under its name, as that of a job it has replaced. */
export const overlapOf = (job: Job, { active }: Situation): Situation['active'][number] | undefined =>
  active.find(({ jobId, spec }) => jobId === job.id || spec.name === job.spec.name);

export type Obstacle = 'held' | 'needs' | 'prefers' | 'settling' | 'queue' | 'slot';

export function obstacleAt(
  gate: Gate,
  { signals, held, networkSettling, concurrency, active }: Situation,
): Obstacle | null {
  if (held && !gate.manual) return 'held';
  if (checkNeeds(gate.needs, signals).some(holdsStart)) return 'needs';
  if (checkNeeds(gate.prefers, signals).some(holdsStart)) return 'prefers';
  if (networkSettling && !gate.manual && conditionsOf(gate).some(usesNetwork)) return 'settling';
  if (gate.queue !== undefined && active.some(({ spec }) => spec.queue === gate.queue)) return 'queue';
  if (!gate.slotless && active.filter(({ spec }) => !traitsOf(spec).slotless).length >= concurrency)
    return 'slot';
  return null;
}

/** Its needs and then its preferences, as they stand. */
export const checkGate = (gate: Gate, signals: Signals): NeedCheck[] =>
  conditionsOf(gate).flatMap((needs) => checkNeeds(needs, signals));
