import type { Task } from '../engine/index.js';

interface User {
  doing: string;
  task: Task;
  ended: Promise<void>;
}

/** By place: the one that has it, and then those that wait for it. */
const queues = new Map<string, Set<User>>();

/** Waits for those ahead. For an operation a person waits too, so a frozen run gives way to that. */
async function waitFor(ahead: User[], task: Task): Promise<void> {
  task.setProgress({ fraction: null, text: `Waiting for ${ahead[0]?.doing} to end` });
  task.watchActivity(() => true);
  function stopIfFrozen({ doing, task: { freezing } }: User): () => void {
    return freezing.listen((isFrozen) => {
      if (!isFrozen) return;
      task.setProgress({ fraction: null, text: `Waiting for ${doing} that was paused to stop` });
      queueMicrotask(() => freezing.giveUp?.());
    });
  }
  const unlistens = task.isOperation ? ahead.map(stopIfFrozen) : [];
  await Promise.race([
    Promise.all(ahead.map(({ ended }) => ended)),
    new Promise((resolve) => task.signal.addEventListener('abort', resolve)),
  ]);
  for (const unlisten of unlistens) unlisten();
  task.watchActivity(() => false);
}

/** Gives `use` the repository, copy or file at `place` to itself. */
export async function exclusively<T>(
  place: string,
  doing: string,
  task: Task,
  use: () => Promise<T>,
): Promise<T> {
  const queue = queues.get(place) ?? new Set();
  const ahead = [...queue];
  let release = (): void => undefined;
  const user = { doing, task, ended: new Promise<void>((resolve) => (release = resolve)) };
  queues.set(place, queue.add(user));
  try {
    if (ahead.length && !task.signal.aborted) await waitFor(ahead, task);
    task.signal.throwIfAborted();
    return await use();
  } finally {
    queue.delete(user);
    if (!queue.size) queues.delete(place);
    release();
  }
}
