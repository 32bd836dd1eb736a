import { badInput } from '../../base/errors.js';
import { describeCycle, sortParentsFirst } from '../life/order.js';
import type { Turn } from '../turn.js';

/** Only an update can close a cycle through jobs that are already stored. */
export function refuseCycles({ store }: Turn, updated: number[]): void {
  if (!updated.length) return;
  const parents = new Map<number, number[]>();
  const ancestry = new Set(updated);
  for (const id of ancestry) {
    const ids = store.edges.parents(id).map((edge) => edge.parent);
    parents.set(id, ids);
    for (const parent of ids) ancestry.add(parent);
  }
  const sorted = sortParentsFirst([...ancestry], (id) => parents.get(id) ?? []);
  if ('cycle' in sorted)
    throw badInput(describeCycle(sorted.cycle.map((id) => store.jobs.get(id)?.spec.name ?? '')));
}
