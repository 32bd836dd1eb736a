import type { Store } from '../tables.js';
import { type Job, isManual } from './job.js';

/* The items that `lull queue` adds run strictly in their order. Only the first of each queue is ever ready. */

export const isItem = (job: Job): boolean => job.position !== undefined;

/** Whether an earlier item of its queue has yet to finish. One that is paused does not count. */
export const isBehind = (store: Store, { id, spec: { queue }, position }: Job): boolean =>
  position !== undefined && queue !== undefined && store.queue.isBehind(queue, position, id);

/** A run by hand does not wait for its turn. */
export const waitsInLine = (store: Store, job: Job): boolean => isBehind(store, job) && !isManual(job);

export const firstInLine = (store: Store, { spec: { queue = '' } }: Job): Job | undefined =>
  store.queue.line(queue, 1)[0];
