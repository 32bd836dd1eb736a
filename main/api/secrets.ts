import type { Store } from '../engine/tables.js';
import { openedBy, placesOf, removeSecret, setSecret, undoSecret } from '../secrets/passwords.js';
import type { SecretStore } from '../secrets/store.js';
import { passwordsInUse } from '../kinds/backup/api/passwords.js';
import { Readiness } from '../checks/readiness.js';
import type { Handlers } from './handler.js';

/** No method gives a value back. */
export const handlers: Handlers<
  'secrets',
  { secrets: SecretStore; store: Store; readiness: Pick<Readiness, 'refresh'> }
> = {
  async 'secrets.list'({ secrets, store }) {
    const used = passwordsInUse(store);
    const passwords = [...secrets.notes()]
      .map(([name, { replacedBy = null }]) => {
        const opens = placesOf(openedBy(secrets, name, used.get(name) ?? {}));
        return { name, opens, replacedBy };
      })
      .filter(({ opens }) => opens.length);
    return { names: secrets.names(), passwords, backend: await secrets.backend() };
  },
  async 'secrets.set'({ secrets, store, readiness }, { name, value }) {
    const kept = await setSecret(secrets, name, value, passwordsInUse(store).get(name) ?? {});
    await readiness.refresh();
    return { backend: await secrets.backend(), kept: kept ?? null };
  },
  async 'secrets.undo'({ secrets, readiness }, { name }) {
    await undoSecret(secrets, name);
    await readiness.refresh();
    return null;
  },
  async 'secrets.remove'({ secrets, store, readiness }, { name, force }) {
    await removeSecret(secrets, name, passwordsInUse(store).get(name) ?? {}, force);
    await readiness.refresh();
    return null;
  },
};
