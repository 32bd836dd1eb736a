import { presenter } from '../views/present.js';
import { nextRunOf } from '../engine/index.js';
import type { Machine } from './machine.js';

/** At the end of a play: a warning for each job that has had no run, with what it waits for. */
export function neverStarted({ engine, store, clock }: Machine, explained = new Set<number>()): string[] {
  const present = presenter(engine, true);
  return store.jobs
    .list({})
    .filter((job) => !job.runCount && !explained.has(job.id))
    .map((job) => {
      // Its reason would give the time in this machine's zone, which need not be the timeline's.
      const isLater = (nextRunOf(job) ?? 0) > clock.now();
      return `"${job.spec.name}" never starts. ${isLater ? 'It is not due before the end' : present(job).reason}`;
    });
}
