import { Session } from '../api/session.js';
import { type Paths, resolvePaths } from '../base/paths.js';
import { rearm } from '../os/rearm.js';

/** A session for a command or a user's program: with no owner running, it takes the store just for each call. */
export function openSession(
  paths: Paths = resolvePaths(),
  onWarning: (warning: string) => void = () => undefined,
): Session {
  return new Session(paths, {
    async take() {
      const owner = (await import('./owner.js')).Owner.take(paths, 'command');
      if (!owner) return null;
      const { services } = owner;
      services.warnings.forEach(onWarning);
      // Here the engine takes a turn only to make a change.
      let edited = false;
      services.engine.listen(() => (edited = true));
      owner.onClose(async () => {
        const failure = await rearm(services, edited ? 'edited' : 'untouched');
        if (failure) onWarning(`${failure}. See "lull doctor"`);
      });
      return { api: owner.api, release: () => owner.close() };
    },
  });
}
