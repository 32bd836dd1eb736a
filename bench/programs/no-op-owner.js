// The real owner, engine and store, with work that does nothing: what is left is Lull's own cost.
import { resolvePaths } from '../../main/host/home.js';
import { Owner } from '../../main/host/owner.js';

export function noOpOwner() {
  const owner = Owner.take(resolvePaths(), 'serve');
  owner.workers = { run: async () => ({ result: 'succeeded' }), reap: async () => undefined };
  return owner;
}

/** Settles once the ends of `count` more runs are committed. */
export const ended = (engine, count) =>
  new Promise((resolve) => {
    let left = count;
    const unlisten = engine.listen(({ type }) => type === 'ended' && --left === 0 && resolve(unlisten()));
  });
