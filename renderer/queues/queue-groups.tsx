import type { QueueView } from '../../main/contract/views.js';
import { describeCounts } from '../../main/words/queue.js';
import { call } from '../lib/bridge.js';
import { go } from '../lib/navigation.js';
import { useLive } from '../lib/use-live.js';
import { Reason } from '../overview/job-row.js';
import { type Look, STATES, StateIcon, lookOfJob } from '../ui/state.js';

export const useQueues = (queue?: string) =>
  useLive(async () => (await call('queues.list', { queue })).queues, [queue], {
    atMostEveryMs: 200,
    everyMs: 60_000,
  });

export function lookOfQueue({ current, counts }: QueueView): Look {
  if (current) return lookOfJob(current);
  if (counts.failed) return STATES.failed;
  return counts.cancelled ? STATES.cancelled : STATES.succeeded;
}

export function QueueProgress({ queue: { counts } }: { queue: QueueView }) {
  return (
    <span class="progress">
      <progress aria-label="Progress of the queue" value={counts.succeeded} max={counts.all} />
      <span class="clip">{describeCounts(counts)}</span>
    </span>
  );
}

/** One row for each queue, in place of its items. */
export function QueueGroups() {
  const queues = useQueues().value ?? [];
  if (!queues.length) return null;
  return (
    <ul class="queue-groups" aria-label="Queues">
      {queues.map((queue) => (
        <li key={queue.name}>
          <button type="button" class="queue-group" onClick={() => go({ screen: 'queue', name: queue.name })}>
            <StateIcon look={lookOfQueue(queue)} />
            <span class="job-words">
              <span class="row">
                <bdi class="clip job-name">{queue.name}</bdi>
                <span class="tag">queue</span>
              </span>
              {queue.current && (
                <span class="row muted">
                  <bdi class="queue-current">{queue.current.name}:</bdi>
                  <Reason job={queue.current} />
                </span>
              )}
            </span>
            <QueueProgress queue={queue} />
          </button>
        </li>
      ))}
    </ul>
  );
}
