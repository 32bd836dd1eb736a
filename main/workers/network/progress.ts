import { describeSize } from '../../base/units.js';
import type { Task } from '../../engine/index.js';

const INTERVAL_MS = 250;

/** Returns a function to call with the bytes moved so far, as often as there is a chunk. */
export function transferProgress(task: Task, total: number | null): (done: number) => void {
  let shownAt = -Infinity;
  return (done) => {
    if (performance.now() - shownAt < INTERVAL_MS && done !== total) return;
    shownAt = performance.now();
    task.setProgress({
      fraction: total ? Math.min(1, done / total) : null,
      text: total ? `${describeSize(done)} of ${describeSize(total)}` : describeSize(done),
    });
  };
}
