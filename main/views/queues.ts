import type { QueueView } from '../contract/views.js';
import { type Engine, type Store, UNFINISHED_STATES } from '../engine/index.js';
import { presenter } from './present.js';

type Counts = QueueView['counts'];

/** By the name of each queue that has items, or of that one. */
export function countItems(store: Store, only?: string): Map<string, Counts> {
  const queues = new Map<string, Counts>();
  for (const { queue, state, paused, count } of store.queue.tallies(only)) {
    const counts = queues.get(queue) ?? {
      all: 0,
      waiting: 0,
      paused: 0,
      running: 0,
      succeeded: 0,
      failed: 0,
      cancelled: 0,
    };
    const key = state === 'enqueued' || state === 'blocked' ? 'waiting' : state;
    counts.all += count;
    counts[key] += count;
    if (paused && key === 'waiting') counts.paused += count;
    queues.set(queue, counts);
  }
  return queues;
}

const urgencyOf = ({ running, waiting, failed }: Counts): number =>
  [running + waiting, failed, 1].findIndex(Boolean);

/** Those with work come first. */
export function queueViews(engine: Engine, only?: string): QueueView[] {
  const { store } = engine;
  const present = presenter(engine, true);
  const queues = [...countItems(store, only)].sort(([, a], [, b]) => urgencyOf(a) - urgencyOf(b));
  return queues.map(([name, counts]) => {
    const [first] = store.jobs.list(
      { queues: [name], queued: true, states: UNFINISHED_STATES },
      { order: 'queue', limit: 1 },
    );
    const current = counts.running ? first : (store.queue.line(name, 1)[0] ?? first);
    return { name, counts, current: current ? present(current) : null };
  });
}
