import { Session } from '../socket/session.js';
import type { Paths } from '../base/paths.js';
import { currentPlatform } from '../platform/current.js';
import { resolvePaths } from './home.js';

/** A session for a command or a user's program: with no owner running, it takes the store just for each call. */
export function openSession(
  paths: Paths = resolvePaths(),
  onWarning: (warning: string) => void = () => undefined,
): Session {
  return new Session(paths, {
    sockets: currentPlatform.sockets,
    onConnect: ({ outdated }) => outdated && onWarning(outdated),
    async take() {
      const owner = (await import('./owner.js')).Owner.take(paths, 'command');
      if (!owner) return null;
      owner.warnings.forEach(onWarning);
      // Here the engine takes a turn only to make a change.
      let edited = false;
      owner.engine.listen(() => (edited = true));
      owner.onClose(async () => {
        const failure = await (
          await import('../wake/rearm.js')
        ).rearm(owner, edited ? 'edited' : 'untouched');
        if (failure) onWarning(`${failure}. See "lull doctor"`);
      });
      return { api: owner.api, release: () => owner.close() };
    },
  });
}
