import { useEffect, useMemo, useState } from 'preact/hooks';
import { inNextFrame } from '../lib/frame.js';
import { plainText } from './ansi.js';
import type { LogLines } from './log-lines.js';

const SLICE_MS = 8;

export const patternOf = (words: string): RegExp =>
  new RegExp(words.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'i');

/** The numbers of the rows that hold `words`. A long log is searched a slice at a time, and only once. */
export function useSearch(lines: LogLines, words: string): { found: number[]; done: boolean } {
  const search = useMemo(
    () => ({ found: [] as number[], upTo: 0, pattern: patternOf(words) }),
    [lines, words],
  );
  const [, redraw] = useState({});
  const matches = (number: number) => search.pattern.test(plainText(lines.row(number)));

  useEffect(() => {
    if (!words) return;
    let timer: number | undefined;
    function scan(): void {
      const deadline = performance.now() + SLICE_MS;
      search.upTo = Math.max(search.upTo, lines.dropped);
      if ((search.found[0] ?? Infinity) < lines.dropped)
        search.found = search.found.filter((row) => row >= lines.dropped);
      for (; search.upTo < lines.settled; search.upTo += 1) {
        if (search.upTo % 256 === 0 && performance.now() > deadline) break;
        if (matches(search.upTo)) search.found.push(search.upTo);
      }
      if (search.upTo < lines.settled) timer = window.setTimeout(scan);
      inNextFrame(() => redraw({}));
    }
    scan();
    return () => clearTimeout(timer);
  }, [search, lines.settled]);

  const done = search.upTo >= lines.settled;
  const inLastRow = words && done && lines.end > lines.settled && matches(lines.settled);
  return { found: inLastRow ? search.found.concat(lines.settled) : search.found, done };
}
