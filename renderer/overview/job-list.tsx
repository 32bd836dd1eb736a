import { useLayoutEffect, useRef } from 'preact/hooks';
import type { JobView } from '../../main/contract/views.js';
import { deleteJobs, jobCommands } from '../job/actions.js';
import { useAtom } from '../lib/atom.js';
import { call, request } from '../lib/bridge.js';
import { IS_MAC, hasModifier, useCommands } from '../lib/commands.js';
import { openJob } from '../lib/navigation.js';
import { attempt } from '../lib/toasts.js';
import { useLive, useNow } from '../lib/use-live.js';
import { useRows } from '../lib/use-rows.js';
import { useShowing } from '../lib/use-showing.js';
import { Button, Empty, Failure } from '../ui/controls.js';
import { JobRow, ROW_HEIGHT } from './job-row.js';
import {
  NO_FILTER,
  changeQuery,
  clearSelection,
  cursor,
  filterOf,
  isUnfiltered,
  keepSelectionTo,
  query,
  selection,
  toggleSelected,
} from './list-state.js';
import { QueueGroups } from '../queues/queue-groups.js';

/** Rows are read in steps of this many, with one step to spare on either side. */
const STEP = 10;
const SPARE_ROWS = 3;

export function JobList() {
  const asked = useAtom(query);
  const selected = useAtom(selection);
  const { scroller, first, end, reveal } = useRows(ROW_HEIGHT);
  const now = useNow();
  const filter = filterOf(asked);
  const { order } = asked;
  const offset = Math.max(0, Math.floor(first / STEP) - 1) * STEP;
  const limit = (Math.ceil(end / STEP) + 1) * STEP - offset;
  const { value: page, error } = useLive(
    async () => {
      const [{ jobs }, { count }] = await Promise.all([
        call('jobs.list', { ...filter, order, offset, limit, brief: true }),
        call('jobs.count', filter),
        keepSelectionTo(filter),
      ]);
      return { jobs, count, offset, asked };
    },
    [asked, offset, limit],
    // A reason names days as "today" or by weekday, which midnight changes.
    { everyMs: 60_000 },
  );
  const count = page?.count ?? 0;
  const jobAt = (index: number) => page?.jobs[index - page.offset];
  const at = Math.min(useAtom(cursor), count - 1);
  const current = page?.asked === asked ? jobAt(at) : undefined;
  const anchor = useRef(cursor.value);
  /** What was ticked before the range that Shift is now drawing. */
  const ticked = useRef<ReadonlySet<number>>();

  const rows = page?.jobs.map((job, row) => ({ job, index: page.offset + row })) ?? [];
  const within = (spare: number) => rows.filter(({ index }) => index >= first - spare && index < end + spare);
  const drawn = within(SPARE_ROWS);

  useShowing(within(0).map(({ job }) => job.id));
  useCommands(current && !selected.size ? jobCommands(current) : {});
  useLayoutEffect(() => reveal((anchor.current = cursor.value)), [page?.asked]);
  useLayoutEffect(() => {
    if (document.activeElement?.matches('main, body')) scroller.current?.focus();
  }, [selected.size > 0]);

  /** Rows that have scrolled away are not at hand, so Lull is asked which jobs they are. */
  function selectRows(from: number, to: number, kept: Iterable<number> = []): void {
    const rows = { offset: Math.min(from, to), limit: Math.abs(to - from) + 1 };
    attempt(
      request('job-ids', { ...filter, order, ...rows }).then((ids) =>
        selection.set(new Set([...kept, ...ids])),
      ),
    );
  }

  function moveTo(row: number, extend: boolean): void {
    const index = Math.max(0, Math.min(count - 1, row));
    ticked.current = extend ? (selection.value.size && ticked.current) || selection.value : undefined;
    if (extend) selectRows(anchor.current, index, ticked.current);
    else anchor.current = index;
    cursor.set(index);
    reveal(index);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key } = event;
    const screenful = end - first - 1;
    const step = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: screenful,
      PageUp: -screenful,
      Home: -count,
      End: count,
    }[key];
    const deletes = key === 'Delete' || (IS_MAC && key === 'Backspace');
    if (!count) return;
    if (step !== undefined) moveTo(at + step, event.shiftKey);
    else if (event.code === 'KeyA' && hasModifier(event)) selectRows(0, count - 1);
    else if (deletes && selected.size) deleteJobs([...selected], clearSelection);
    else if (deletes && current) deleteJobs([current.id]);
    else if (key === 'Enter' && current) openJob(current.id);
    else if (key === ' ' && current) toggleSelected(current.id);
    else return;
    event.preventDefault();
  }

  function onClick(event: MouseEvent, job: JobView, index: number): void {
    const target = event.target as Element;
    moveTo(index, event.shiftKey);
    scroller.current?.focus();
    if (event.shiftKey || target.closest('button')) return;
    if (hasModifier(event) || target.closest('.pick')) toggleSelected(job.id);
    else openJob(job.id);
  }

  return (
    <div class="job-table">
      {isUnfiltered(asked) && <QueueGroups />}
      <div class={page?.count === 0 && isUnfiltered(asked) ? 'hidden' : 'job-columns'} aria-hidden>
        <span class="job-heading">Job</span>
        <span>Last runs</span>
        <span>Last success</span>
        <span>Next run</span>
      </div>
      <Failure error={error} />
      {page?.count === 0 && !isUnfiltered(page.asked) && (
        <Empty title="No job matches">
          <Button onClick={() => changeQuery(NO_FILTER)}>Show all jobs</Button>
        </Empty>
      )}
      <div
        ref={scroller}
        id="job-list"
        class="scroll"
        role="grid"
        aria-label="Jobs"
        aria-multiselectable
        aria-rowcount={count}
        aria-activedescendant={drawn.some(({ job }) => job === current) ? `job-${current?.id}` : undefined}
        tabIndex={0}
        onKeyDown={onKeyDown}
      >
        <div class="rows" role="rowgroup" style={{ height: count * ROW_HEIGHT }}>
          {drawn.map(({ job, index }) => (
            <JobRow
              key={job.id}
              job={job}
              index={index}
              now={now}
              isCurrent={job === current}
              isSelected={selected.has(job.id)}
              onClick={(event) => onClick(event, job, index)}
            />
          ))}
        </div>
      </div>
    </div>
  );
}
