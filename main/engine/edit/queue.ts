import { badInput } from '../../base/errors.js';
import { changeJob } from '../life/change.js';
import { repeats } from '../life/graph.js';
import { type Job, isFinished } from '../life/job.js';
import { isItem } from '../life/queue-items.js';
import { UNFINISHED_STATES } from '../life/state.js';
import { type JobSpec, hasOwnSchedule } from '../spec.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { enqueue, resolveParents } from './add.js';

/* Adding items to a queue, and changing their order. */

/** Reserves positions after all others, and gives the first. */
function takePositions(store: Store, count: number): number {
  const last = store.getMeta('lastPosition') ?? 0;
  store.setMeta('lastPosition', last + count);
  return last + 1;
}

function numberedName(store: Store, stem: string, position: number): string {
  let name = `${stem}-${position}`;
  for (let count = 2; store.jobs.named(name).length; count++) name = `${stem}-${position}.${count}`;
  return name;
}

/** Items whose `name` is a stem, to which their number is added. They differ only in their work. Gives their ids. */
export function addItems(
  turn: Turn,
  queue: string,
  specs: JobSpec[],
  variables: Record<string, string>,
): number[] {
  const { store } = turn;
  const [first] = specs;
  if (!first) return [];
  if (hasOwnSchedule(first) || resolveParents(turn, first).some((parent) => repeats(store, parent)))
    throw badInput('a queued command runs once; for a job that repeats, use "lull add" with --queue');
  // What joins a queue that has been paused must not run before the rest.
  const waiting = { queues: [queue], queued: true, states: UNFINISHED_STATES };
  const isPaused = !store.queue.line(queue, 1).length && store.jobs.count(waiting) > 0;
  const position = takePositions(store, specs.length);
  const items = specs.map((spec, index) => ({
    ...spec,
    ...(isPaused && { paused: true }),
    name: numberedName(store, spec.name, position + index),
    queue,
  }));
  const ids = enqueue(turn, items, { position }).map(({ id }) => id);
  store.shellVariables.set(ids, variables);
  return ids;
}

export const MOVES = ['first', 'up', 'down', 'last'] as const;

export function moveItem(turn: Turn, job: Job, to: (typeof MOVES)[number]): void {
  const { store } = turn;
  const { name, queue = '' } = job.spec;
  if (!isItem(job))
    throw badInput(`"${name}" was not added with "lull queue", and so has no place in a queue`);
  if (isFinished(job) || job.state.is === 'running')
    throw badInput(`"${name}" ${isFinished(job) ? 'has finished' : 'is running'}, so it cannot be moved`);
  const waiting = store.jobs.list(
    { queues: [queue], queued: true, states: ['enqueued', 'blocked'] },
    { order: 'queue' },
  );
  const put = (item: Job, position: number | undefined) =>
    changeJob(turn, item, (draft) => {
      draft.position = position;
    });
  if (to === 'last') return put(job, takePositions(store, 1));
  if (to === 'first') return put(job, (waiting[0]?.position ?? 0) - 1);
  const neighbour = waiting[waiting.findIndex(({ id }) => id === job.id) + (to === 'up' ? -1 : 1)];
  if (!neighbour) return;
  const { position } = job;
  put(job, neighbour.position);
  put(neighbour, position);
}
