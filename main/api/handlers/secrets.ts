import type { SecretStore } from '../../secrets/store.js';
import { Readiness } from '../readiness.js';
import type { Handlers } from './handler.js';

/** No method gives a value back. */
export const handlers: Handlers<
  `secrets.${'list' | 'set' | 'remove'}`,
  { secrets: SecretStore; readiness: Pick<Readiness, 'refresh'> }
> = {
  async 'secrets.list'({ secrets }) {
    return { names: secrets.names(), backend: await secrets.backend() };
  },
  async 'secrets.set'({ secrets, readiness }, { name, value }) {
    await secrets.set(name, value);
    await readiness.refresh();
    return { backend: await secrets.backend() };
  },
  async 'secrets.remove'({ secrets, readiness }, { name }) {
    await secrets.remove(name);
    await readiness.refresh();
    return null;
  },
};
