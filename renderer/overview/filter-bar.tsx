import { useRef } from 'preact/hooks';
import { useAtom } from '../lib/atom.js';
import { useCommands } from '../lib/commands.js';
import { SearchBox, Select } from '../ui/controls.js';
import { type Query, SHOW, changeQuery, query } from './list-state.js';

const STATES = Object.entries(SHOW).map(([show, [label]]) => [show as Query['show'], label] as const);
const ORDERS = [
  ['name', 'By name'],
  ['next', 'By next run'],
  ['recent', 'By latest result'],
  ['added', 'Oldest first'],
] as const;
/** Search finds the tags beyond these. */
const MAX_TAGS = 200;

function enterList(event: KeyboardEvent): void {
  if (event.key !== 'ArrowDown' && event.key !== 'Enter') return;
  event.preventDefault();
  document.getElementById('job-list')?.focus();
}

export function FilterBar({ tags }: { tags: string[] }) {
  const { search, show, tag, order } = useAtom(query);
  const input = useRef<HTMLInputElement>(null);
  useCommands({ find: () => input.current?.select() });
  const listed = [...new Set(['', ...tags.slice(0, MAX_TAGS), tag])];
  return (
    <div class="toolbar" role="search">
      <SearchBox
        input={input}
        label="Search jobs"
        value={search}
        onChange={(search) => changeQuery({ search })}
        onKeyDown={enterList}
      />
      <Select label="State" value={show} options={STATES} onChange={(show) => changeQuery({ show })} />
      <Select
        label="Tag"
        value={tag}
        options={listed.map((name) => [name, name || 'All tags'])}
        onChange={(tag) => changeQuery({ tag })}
      />
      <span class="grow" />
      <Select label="Order" value={order} options={ORDERS} onChange={(order) => changeQuery({ order })} />
    </div>
  );
}
