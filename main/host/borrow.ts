import { Session } from '../api/session.js';
import { type Paths, resolvePaths } from './paths.js';

/** A session for a command or a user's program: with no owner running, it takes the store just for each call. */
export function openSession(
  paths: Paths = resolvePaths(),
  onWarning: (warning: string) => void = () => undefined,
): Session {
  return new Session(paths, {
    async take() {
      const owner = (await import('./owner.js')).Owner.take(paths, 'command');
      owner?.services.warnings.forEach(onWarning);
      return owner && { api: owner.api, release: () => owner.close() };
    },
  });
}
