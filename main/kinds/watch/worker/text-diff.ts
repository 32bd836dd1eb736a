import { diffArrays } from 'diff';
import { plural } from '../../../base/units.js';
import { oneLine } from '../../../workers/network/text.js';

/** Beyond this many edits, the search for the fewest is slow, and its result no easier to read. */
const MAX_EDITS = 2000;
const CONTEXT_LINES = 2;
const CONTEXT_WORDS = 3;
const SHORT_SIDE = 100;

/** `key` is what counts of it: the line without what is ignored. */
export interface Line {
  text: string;
  key: string;
}

/** Lines that have gone, and those in their place, after some that have stayed. */
interface Hunk {
  kept: string[];
  removed: string[];
  added: string[];
}

function hunksOf(before: Line[], after: Line[]): Hunk[] {
  const parts = diffArrays(before, after, {
    comparator: (one, other) => one.key === other.key,
    maxEditLength: MAX_EDITS,
  }) ?? [
    { value: before, removed: true, added: false },
    { value: after, removed: false, added: true },
  ];
  const hunks: Hunk[] = [];
  for (const { value, added, removed } of parts) {
    const changed = added ? 'added' : 'removed';
    const side = added || removed ? changed : 'kept';
    const hunk = (side !== 'kept' && hunks.at(-1)) || { kept: [], removed: [], added: [] };
    if (hunk !== hunks.at(-1)) hunks.push(hunk);
    hunk[side] = hunk[side].concat(value.map(({ text }) => text));
  }
  return hunks;
}

const isChange = ({ removed, added }: Hunk): boolean => removed.length + added.length > 0;

function wholeDiff(hunks: Hunk[]): string {
  const marked = (mark: string, lines: string[]) => lines.map((line) => `${mark} ${line}`);
  return hunks
    .flatMap((hunk, index) => {
      const { kept } = hunk;
      const head = index ? kept.slice(0, CONTEXT_LINES) : [];
      const tail = isChange(hunk) ? kept.slice(head.length).slice(-CONTEXT_LINES) : [];
      const gap = head.length + tail.length < kept.length ? ['…'] : [];
      return [
        ...marked(' ', [...head, ...gap, ...tail]),
        ...marked('-', hunk.removed),
        ...marked('+', hunk.added),
      ];
    })
    .join('\n');
}

/** Begins shortly before the first word that differs, which in a long line would else be cut off. */
function shortDiff({ removed, added }: Hunk): string {
  const was = removed.join(' ').split(' ');
  const is = added.join(' ').split(' ');
  const first = was.findIndex((word, index) => word !== is[index]);
  const start = Math.max(0, (first < 0 ? was.length : first) - CONTEXT_WORDS);
  const side = (words: string[]) => oneLine(`${start ? '…' : ''}${words.slice(start).join(' ')}`, SHORT_SIDE);
  if (!removed.length) return `Added: ${side(is)}`;
  return added.length ? `${side(was)} → ${side(is)}` : `Removed: ${side(was)}`;
}

/** Undefined where nothing that counts differs. */
export function describeChange(before: Line[], after: Line[]): { summary: string; diff: string } | undefined {
  const hunks = hunksOf(before, after);
  const [first, ...others] = hunks.filter(isChange);
  if (!first) return undefined;
  const more = others.length ? ` (and ${plural(others.length, 'more change')})` : '';
  return { summary: shortDiff(first) + more, diff: wholeDiff(hunks) };
}
