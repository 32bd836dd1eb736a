import { SECOND } from '../base/units.js';

/* Slow timers fire on common marks of the process's own clock, so that one waking of the processor serves them all. */

const marks = new Map<number, { timer: NodeJS.Timeout; waiting: Set<() => void> }>();

/** Calls back at the first multiple of `step` that is more than `leastMs` away. Gives what cancels that. */
export function atSharedMark(step: number, leastMs: number, callback: () => void): () => void {
  const now = performance.now();
  // A timer may fire a little early, and must not then be set for the same mark again.
  const time = (Math.floor((now + Math.max(SECOND, leastMs)) / step) + 1) * step;
  const fire = () => {
    marks.delete(time);
    for (const call of mark.waiting) call();
  };
  const mark = marks.get(time) ?? { timer: setTimeout(fire, time - now), waiting: new Set<() => void>() };
  const own = () => callback();
  marks.set(time, mark);
  mark.waiting.add(own);
  return () => {
    if (!mark.waiting.delete(own) || mark.waiting.size || marks.get(time) !== mark) return;
    clearTimeout(mark.timer);
    marks.delete(time);
  };
}
