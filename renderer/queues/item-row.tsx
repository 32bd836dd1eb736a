import type { Params } from '../../main/contract/methods.js';
import type { JobView, QueueView } from '../../main/contract/views.js';
import { offers, titleOf } from '../../main/words/actions.js';
import { cancelJob, deleteJobs, runNow } from '../job/actions.js';
import { call } from '../lib/bridge.js';
import { openJob } from '../lib/navigation.js';
import { attempt } from '../lib/toasts.js';
import { ROW_HEIGHT, Reason } from '../overview/job-row.js';
import { Button, IconButton } from '../ui/controls.js';
import { StateIcon, isOver, lookOfJob } from '../ui/state.js';
import { Unread } from '../ui/unread.js';

interface ItemProps {
  job: JobView;
  /** Those that run come first, and then those that wait. */
  index: number;
  counts: QueueView['counts'];
}

function ItemActions({ job, index, counts }: ItemProps) {
  const { id, name } = job;
  if (job.state === 'running')
    return (
      <>
        {job.frozen && <Button onClick={() => runNow(job, true)}>{titleOf('run-anyway', job)}</Button>}
        <IconButton icon="stop" label={`Cancel ${name}`} onClick={() => cancelJob(job)} />
      </>
    );
  const remove = <IconButton icon="close" label={`Delete ${name}`} onClick={() => deleteJobs([id])} />;
  if (isOver(job))
    return (
      <>
        {job.state !== 'succeeded' && offers(job, 'run') && (
          <Button aria-label={`Retry ${name}`} onClick={() => runNow(job)}>
            Retry
          </Button>
        )}
        {remove}
      </>
    );
  const move = (to: Params<'queues.move'>['to']) => () => attempt(call('queues.move', { job: id, to }));
  const isFirst = index === counts.running;
  const isLast = index === counts.running + counts.waiting - 1;
  return (
    <>
      <Button look="quiet" aria-label={`Run next: ${name}`} disabled={isFirst} onClick={move('first')}>
        Run next
      </Button>
      <IconButton icon="up" label={`Move ${name} up`} disabled={isFirst} onClick={move('up')} />
      <IconButton icon="down" label={`Move ${name} down`} disabled={isLast} onClick={move('down')} />
      {remove}
    </>
  );
}

export function ItemRow(props: ItemProps) {
  const { job, index } = props;
  return (
    <li class="queue-item" style={{ top: index * ROW_HEIGHT, height: ROW_HEIGHT }}>
      <StateIcon look={lookOfJob(job)} />
      <button
        type="button"
        class="health-words job-words"
        title={job.queued ?? ''}
        onClick={() => openJob(job.id)}
      >
        <span class="row">
          <bdi class="job-name queue-current">{job.name}</bdi>
          <Unread count={job.unread} />
          <code class="clip">{job.queued}</code>
        </span>
        <span class="row muted">
          <Reason job={job} />
        </span>
      </button>
      <span class="row">
        <ItemActions {...props} />
      </span>
    </li>
  );
}
