import type { Task } from '../engine/index.js';

interface User {
  doing: string;
  task: Task;
  ended: Promise<void>;
}

/** By place: the one that has it, and then those that wait for it. */
const queues = new Map<string, Set<User>>();

/** Waits for those ahead. One that is frozen gives way, since its pause may last for days. */
async function waitFor(ahead: User[], task: Task): Promise<void> {
  task.setProgress({ fraction: null, text: `Waiting for ${ahead[0]?.doing} to end` });
  task.watchActivity(() => true);
  const frozen = new Set<Task>();
  function stopThoseFrozen(): void {
    for (const { doing, task: other } of frozen.has(task) ? [] : ahead) {
      if (!frozen.has(other)) continue;
      task.setProgress({ fraction: null, text: `Waiting for ${doing} that was paused to stop` });
      other.freezing.giveUp?.();
    }
  }
  const unlistens = [task, ...ahead.map((user) => user.task)].map((one) =>
    one.freezing.listen((isFrozen) => {
      frozen[isFrozen ? 'add' : 'delete'](one);
      // Runs that lose or regain the same need do so in one go.
      queueMicrotask(stopThoseFrozen);
    }),
  );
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
