import { hasOwnSchedule } from '../spec.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { changeJob } from './change.js';
import { type Edge, type Job, roundOf } from './job.js';
import { transition } from './transition.js';

/** Whether the child's round or open question began with the output that this edge still offers. */
function isInUse(store: Store, edge: Edge, child: Job): boolean {
  if (edge.backlog || !(roundOf(child) || child.state.is === 'asking')) return false;
  return (store.jobs.get(edge.parent)?.lastSuccessAt ?? 0) <= (child.lastStart ?? 0);
}

/** Descendants follow a job that now repeats, and stop following one that no longer does. */
export function spreadRepeats(turn: Turn, origin: Job, isRepeating: boolean): void {
  const { store } = turn;
  const reached = new Set([origin.id]);
  for (const id of reached) {
    for (const edge of store.edges.children(id)) {
      const child = store.jobs.get(edge.child);
      if (!child || hasOwnSchedule(child.spec)) continue;
      const hasSucceeded = child.state.is === 'succeeded';
      if (isRepeating && (hasSucceeded || isInUse(store, edge, child)))
        store.edges.update({ ...edge, ready: false });
      changeJob(turn, child, (draft) => {
        if (isRepeating && hasSucceeded) transition(draft, { type: 'block' });
      });
      reached.add(child.id);
    }
  }
}
