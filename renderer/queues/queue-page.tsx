import type { Selection } from '../../main/contract/methods.js';
import { FINISHED_ITEMS } from '../../main/contract/queues.js';
import type { QueueView } from '../../main/contract/views.js';
import { actOnMany, deleteJobs } from '../job/actions.js';
import { call, request } from '../lib/bridge.js';
import { useCommands } from '../lib/commands.js';
import { go } from '../lib/navigation.js';
import { attempt } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { useRows } from '../lib/use-rows.js';
import { ROW_HEIGHT } from '../overview/job-row.js';
import { Button, Empty, Failure, IconButton } from '../ui/controls.js';
import { StateIcon } from '../ui/state.js';
import { ItemRow } from './item-row.js';
import { QueueProgress, lookOfQueue, useQueues } from './queue-groups.js';

/** Rows are read in steps of this many. */
const STEP = 30;
const toJobs = () => go({ screen: 'jobs' });

function Actions({ queue: { name, counts } }: { queue: QueueView }) {
  const onItems = (filter: Selection, act: (ids: number[]) => void) => () =>
    attempt(request('job-ids', { ...filter, queued: true, queues: [name] }).then(act));
  const unfinished: Selection = { states: ['enqueued', 'blocked', 'running'] };
  const open = counts.waiting + counts.running;
  return (
    <div class="row wrap" role="group" aria-label="Actions">
      <Button
        disabled={counts.waiting === counts.paused}
        title="What is running goes on"
        onClick={onItems(unfinished, (ids) => actOnMany('jobs.pause', { ids }, 'Paused'))}
      >
        Pause
      </Button>
      <Button
        disabled={!counts.paused}
        onClick={onItems({ paused: true }, (ids) =>
          actOnMany('jobs.pause', { ids, resume: true }, 'Resumed'),
        )}
      >
        Resume
      </Button>
      <Button
        icon="retry"
        disabled={!counts.failed}
        onClick={onItems({ states: ['failed'] }, (ids) => actOnMany('jobs.run', { ids }, 'Asked to run'))}
      >
        Retry the failed
      </Button>
      <Button disabled={open === counts.all} onClick={onItems(FINISHED_ITEMS, deleteJobs)}>
        Clear the finished
      </Button>
      <Button onClick={onItems({}, deleteJobs)}>Delete all</Button>
    </div>
  );
}

function Items({ queue: { name, counts } }: { queue: QueueView }) {
  const { scroller, first, end } = useRows(ROW_HEIGHT);
  const offset = Math.max(0, Math.floor(first / STEP) - 1) * STEP;
  const limit = (Math.ceil(end / STEP) + 1) * STEP - offset;
  const { value: page, error } = useLive(
    async () => ({
      offset,
      ...(await call('jobs.list', {
        queues: [name],
        queued: true,
        order: 'queue',
        offset,
        limit,
        brief: true,
      })),
    }),
    [name, offset, limit],
    { everyMs: 60_000 },
  );
  return (
    <>
      <Failure error={error} />
      <div ref={scroller} class="scroll queue-items">
        <ul class="rows" aria-label="Items" style={{ height: counts.all * ROW_HEIGHT }}>
          {page?.jobs.map((job, row) => (
            <ItemRow key={job.id} job={job} index={page.offset + row} counts={counts} />
          ))}
        </ul>
      </div>
    </>
  );
}

export function QueuePage({ name }: { name: string }) {
  const { value, error } = useQueues(name);
  useCommands({ back: toJobs });
  if (!value) return <Failure error={error} />;
  const [queue] = value;
  if (!queue)
    return (
      <Empty title="This queue is empty">
        <Button onClick={toJobs}>Go back</Button>
      </Empty>
    );
  return (
    <>
      <div class="job-header">
        <IconButton icon="back" label="Back" onClick={toJobs} />
        <h1 class="clip" title={name}>
          Queue <bdi>{name}</bdi>
        </h1>
        <div class="job-reason">
          <StateIcon look={lookOfQueue(queue)} />
          <QueueProgress queue={queue} />
        </div>
        <Actions queue={queue} />
      </div>
      <Items queue={queue} />
    </>
  );
}
