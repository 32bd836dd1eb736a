import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { describeSize } from '../../main/base/units.js';
import { useCommands } from '../lib/commands.js';
import { counted } from '../lib/format.js';
import { inNextFrame } from '../lib/frame.js';
import { useRows } from '../lib/use-rows.js';
import { Check, Failure, IconButton, SearchBox } from '../ui/controls.js';
import { LINE_HEIGHT, LogRow } from './log-row.js';
import { useLog } from './use-log.js';
import { useSearch } from './use-search.js';

const SPARE_ROWS = 10;
/** A log this short is drawn whole, so that all of it can be selected and copied. */
const DRAWN_WHOLE = { rows: 300, bytes: 30_000 };

interface LogViewProps {
  runId: number;
  /** Goes at the start of the toolbar. */
  children?: ComponentChildren;
  footer?: string;
  /** Long lines go on below, while the log is short enough to be drawn whole. */
  wraps?: boolean;
}

export function LogView({ runId, children, footer, wraps }: LogViewProps) {
  const { lines, state } = useLog(runId);
  const { scroller, first, end, reveal } = useRows(LINE_HEIGHT);
  const [following, setFollowing] = useState(true);
  const [words, setWords] = useState('');
  const [position, setPosition] = useState(0);
  const { found, done } = useSearch(lines, words);
  const input = useRef<HTMLInputElement>(null);
  const lastTop = useRef(0);
  useCommands({ find: () => input.current?.select() });

  const count = lines.end - lines.dropped;
  const match = found[Math.min(position, found.length - 1)];
  const isShort = count <= DRAWN_WHOLE.rows && (state?.size ?? Infinity) <= DRAWN_WHOLE.bytes;
  const isWrapped = wraps && isShort;
  useLayoutEffect(() => {
    if (following && isWrapped) scroller.current?.scrollTo({ top: scroller.current.scrollHeight });
    else if (following) reveal(count + 1);
  }, [following, count, end - first]);
  useLayoutEffect(() => {
    if (match === undefined) return;
    setFollowing(false);
    reveal(match - lines.dropped, 3);
    // The match may be far to the right, and its row is not drawn until now.
    inNextFrame(() => scroller.current?.querySelector('.current mark')?.scrollIntoView({ block: 'nearest' }));
  }, [match, words]);

  /** Scrolling up stops following, and scrolling to the end takes it up again. */
  function onScroll({ currentTarget }: { currentTarget: HTMLElement }): void {
    const { scrollTop, scrollHeight, clientHeight } = currentTarget;
    const atEnd = scrollHeight - scrollTop - clientHeight < 2;
    if (scrollTop < lastTop.current && !atEnd) setFollowing(false);
    else if (scrollTop > lastTop.current && atEnd && !words) setFollowing(true);
    lastTop.current = scrollTop;
  }

  function search(text: string): void {
    setWords(text);
    setPosition(0);
  }
  const step = (by: number) => setPosition((position + by + found.length) % Math.max(1, found.length));
  function stepOnEnter(event: KeyboardEvent): void {
    if (event.key !== 'Enter') return;
    event.preventDefault();
    step(event.shiftKey ? -1 : 1);
  }

  const from = isShort ? 0 : Math.max(0, (following ? count - (end - first) : first) - SPARE_ROWS);
  const to = isShort ? count : Math.min(count, from + end - first + 2 * SPARE_ROWS);
  const numbers = Array.from({ length: Math.max(0, to - from) }, (_, row) => lines.dropped + from + row);
  const tally = found.length
    ? `${Math.min(position + 1, found.length)} of ${found.length}`
    : done
      ? 'No match'
      : 'Searching…';
  return (
    <div class="log">
      <div class="toolbar">
        {children}
        <span class="grow" />
        <span class="muted nowrap" role="status">
          {words && tally}
        </span>
        <SearchBox
          input={input}
          label="Search the log"
          value={words}
          onChange={search}
          onKeyDown={stepOnEnter}
        />
        <IconButton
          icon="up"
          label="Previous match"
          data-repeats
          disabled={!found.length}
          onClick={() => step(-1)}
        />
        <IconButton
          icon="down"
          label="Next match"
          data-repeats
          disabled={!found.length}
          onClick={() => step(1)}
        />
        <Check checked={following} onChange={setFollowing}>
          Follow
        </Check>
      </div>
      <Failure error={state?.error} />
      <div
        ref={scroller}
        class="log-text"
        role="log"
        aria-label="Log"
        aria-live="off"
        tabIndex={0}
        onScroll={onScroll}
      >
        {state && !count && !state.error && (
          <p class="log-note">{state.ended ? 'This run wrote no output.' : 'No output yet.'}</p>
        )}
        <div
          class={isWrapped ? 'log-rows wrapped' : 'log-rows'}
          style={{ height: isWrapped ? 'auto' : count * LINE_HEIGHT, paddingTop: from * LINE_HEIGHT }}
        >
          {numbers.map((number) => (
            <LogRow key={number} line={lines.row(number)} words={words} isCurrent={number === match} />
          ))}
        </div>
      </div>
      <div class="status-bar">
        <span class="grow clip" title={footer}>
          {footer}
        </span>
        {lines.dropped > 0 && (
          <span>The first {counted(lines.dropped, 'line')} are left out; “lull logs” has them</span>
        )}
        {state && state.bytesRead < state.size && (
          <span>Reading… {Math.floor((100 * state.bytesRead) / state.size)}%</span>
        )}
        <span>
          {counted(lines.end, 'line')} · {describeSize(state?.size ?? 0)}
        </span>
      </div>
    </div>
  );
}
