import type { Task } from '../engine/index.js';

/** By place: the end of all that uses a repository or waits for it, and what the one that has it is doing. */
const users = new Map<string, { free: Promise<unknown>; doing: string }>();

/** Gives `use` the repository or copy at `place` to itself, so that a restore and a backup never collide. */
export async function exclusively<T>(
  place: string,
  doing: string,
  task: Task,
  use: () => Promise<T>,
): Promise<T> {
  const { signal } = task;
  const before = users.get(place);
  let release = (): void => undefined;
  const ended = new Promise<void>((resolve) => (release = resolve));
  const entry = { free: Promise.all([before?.free, ended]), doing };
  users.set(place, entry);
  void entry.free.then(() => users.get(place) === entry && users.delete(place));
  try {
    if (before && !signal.aborted) {
      task.setProgress({ fraction: null, text: `Waiting for ${before.doing} to end` });
      task.watchActivity(() => true);
      await Promise.race([before.free, new Promise((resolve) => signal.addEventListener('abort', resolve))]);
      task.watchActivity(() => false);
    }
    signal.throwIfAborted();
    return await use();
  } finally {
    release();
  }
}
