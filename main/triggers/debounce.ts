import type { Clock } from '../engine/index.js';

/** Calls `settled` at min(last change + quiet, first change + longest). */
export function debounce(
  clock: Pick<Clock, 'after'>,
  quietMs: number,
  longestMs: number,
  settled: () => void,
) {
  let cancelQuiet: (() => void) | undefined;
  let cancelLongest: (() => void) | undefined;
  const cancel = () => {
    cancelQuiet?.();
    cancelLongest?.();
    cancelQuiet = cancelLongest = undefined;
  };
  const flush = () => {
    const pending = cancelQuiet !== undefined;
    cancel();
    if (pending) settled();
  };
  const changed = () => {
    cancelQuiet?.();
    cancelQuiet = clock.after(quietMs, flush);
    cancelLongest ??= clock.after(longestMs, flush);
  };
  return { changed, flush };
}
