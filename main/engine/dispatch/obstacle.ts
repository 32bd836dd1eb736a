import type { Signals } from '../../catalog/signals.js';
import type { Job } from '../life/job.js';
import { type Gate, branchesOf, conditionsOf } from '../life/place.js';
import { checkNeeds, holdsStart, type NeedCheck, usesNetwork } from './needs.js';
import { type ActiveRun, slotHolders } from './slots.js';

/** What decides, besides its time, whether a job may start. */
export interface Situation {
  signals: Signals;
  held: boolean;
  networkSettling: boolean;
  concurrency: number;
  active: ActiveRun[];
}

/** The attempt that a job would overlap: its own, or one that began under its name, as that of a job it has replaced. */
export const overlapOf = (job: Job, { active }: Situation): ActiveRun | undefined =>
  active.find(({ jobId, spec }) => jobId === job.id || spec.name === job.spec.name);

export type Obstacle = 'held' | 'needs' | 'prefers' | 'settling' | 'queue' | 'slot';

const FARTHEST_FIRST = ['held', 'needs', 'prefers', 'settling', 'queue', 'slot', null];

/** Of several ways through, that of the one which is nearest to being open. */
export function obstacleAt(gate: Gate, situation: Situation): Obstacle | null {
  if (!gate.anyOf) return obstacleInBranch(gate, situation);
  return branchesOf(gate)
    .map((branch) => obstacleInBranch(branch, situation))
    .reduce((one, other) => (FARTHEST_FIRST.indexOf(other) > FARTHEST_FIRST.indexOf(one) ? other : one));
}

function obstacleInBranch(
  gate: Gate,
  { signals, held, networkSettling, concurrency, active }: Situation,
): Obstacle | null {
  if (held && !gate.manual) return 'held';
  if ([gate.needs, gate.destination].some((needs) => checkNeeds(needs, signals).some(holdsStart)))
    return 'needs';
  if (checkNeeds(gate.prefers, signals).some(holdsStart)) return 'prefers';
  if (networkSettling && !gate.manual && conditionsOf(gate).some(usesNetwork)) return 'settling';
  if (gate.queue !== undefined && active.some(({ spec }) => spec.queue === gate.queue)) return 'queue';
  if (!gate.slotless && slotHolders(active, concurrency, gate.passes).length >= concurrency) return 'slot';
  return null;
}

/** Its needs and then its preferences, as they stand. Of several ways through, it is the one that lacks least. */
export function checkGate(gate: Gate, signals: Signals): NeedCheck[] {
  const unmet = (checks: NeedCheck[]) => checks.filter(({ status }) => status === 'unmet').length;
  return branchesOf(gate)
    .map((branch) => conditionsOf(branch).flatMap((needs) => checkNeeds(needs, signals)))
    .reduce((one, other) => (unmet(other) < unmet(one) ? other : one));
}
