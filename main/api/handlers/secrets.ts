import { secretsOf } from '../../secrets/store.js';
import type { Handlers } from './index.js';

/** No method gives a value back. */
export const handlers: Handlers<`secrets.${'list' | 'set' | 'remove'}`> = {
  async 'secrets.list'(services) {
    const secrets = secretsOf(services);
    return { names: secrets.names(), backend: await secrets.backend() };
  },
  async 'secrets.set'(services, { name, value }) {
    const secrets = secretsOf(services);
    await secrets.set(name, value);
    return { backend: await secrets.backend() };
  },
  async 'secrets.remove'(services, { name }) {
    await secretsOf(services).remove(name);
    return null;
  },
};
