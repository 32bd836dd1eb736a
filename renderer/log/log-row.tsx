import { useMemo } from 'preact/hooks';
import { spansOf } from './ansi.js';
import { patternOf } from './use-search.js';

export const LINE_HEIGHT = 18;
const MAX_MARKS = 50;

/** The line's spans, with the matches marked. A match may run across a change of colour. */
function draw(line: string, words: string) {
  const spans = spansOf(line);
  const whole = spans.map(({ text }) => text).join('');
  const matches = words ? [...whole.matchAll(new RegExp(patternOf(words), 'gi'))].slice(0, MAX_MARKS) : [];
  let end = 0;
  return spans.map(({ text, classes, color, background }) => {
    let at = end;
    end += text.length;
    const parts = [];
    for (const match of matches) {
      const from = Math.max(at, match.index);
      const to = Math.min(end, match.index + match[0].length);
      if (from >= to) continue;
      parts.push(whole.slice(at, from), <mark>{whole.slice(from, to)}</mark>);
      at = to;
    }
    return (
      <span class={classes} style={{ color, background }}>
        {parts}
        {whole.slice(at, end)}
      </span>
    );
  });
}

export function LogRow({ line, words, isCurrent }: { line: string; words: string; isCurrent: boolean }) {
  return (
    <div class={isCurrent ? 'log-row current' : 'log-row'}>
      {useMemo(() => draw(line, words), [line, words])}
    </div>
  );
}
