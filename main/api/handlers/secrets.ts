import type { SecretStore } from '../../secrets/store.js';
import type { Handlers } from './handler.js';

/** No method gives a value back. */
export const handlers: Handlers<`secrets.${'list' | 'set' | 'remove'}`, { secrets: SecretStore }> = {
  async 'secrets.list'({ secrets }) {
    return { names: secrets.names(), backend: await secrets.backend() };
  },
  async 'secrets.set'({ secrets }, { name, value }) {
    await secrets.set(name, value);
    return { backend: await secrets.backend() };
  },
  async 'secrets.remove'({ secrets }, { name }) {
    await secrets.remove(name);
    return null;
  },
};
