import v8 from 'node:v8';
import vm from 'node:vm';

const COLLECT_EVERY = 24_000_000;

let uncollected = 0;
let collect: (() => void) | undefined;

/**
 * Notes that a chunk has passed through. Spent chunks lie outside V8's heap, where 64 MB of them may pile up before
 * it collects by itself.
 */
export function noteSpent(bytes: number): void {
  uncollected += bytes;
  if (uncollected < COLLECT_EVERY) return;
  uncollected = 0;
  if (!collect) {
    v8.setFlagsFromString('--expose-gc');
    collect = vm.runInNewContext('globalThis.gc ?? (() => {})') as typeof collect;
  }
  collect?.();
}
