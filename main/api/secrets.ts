import { logged } from '../base/own-log.js';
import type { Readiness } from '../checks/readiness.js';
import { type Store, Engine, noteSecretChange, worksOf } from '../engine/index.js';
import type { Repositories } from '../secrets/ledger.js';
import { placesOf, removeSecret, setSecret, undoSecret } from '../secrets/passwords.js';
import { namesInText } from '../secrets/references.js';
import type { SecretStore } from '../secrets/store.js';
import type { Handlers } from './handler.js';
import { kindApis } from './kinds.js';

/** By secret: the repositories for which a job, a step or a hook gives it as the password. It reads the jobs once. */
async function passwordsInUse(store: Store): Promise<Map<string, Repositories>> {
  const kinds = await kindApis();
  const used = new Map<string, Repositories>();
  for (const job of store.jobs.list({}))
    for (const { work } of worksOf(job.spec))
      for (const [password, opens] of kinds.flatMap((kind) => kind.passwords?.(store, job, work) ?? []))
        for (const name of namesInText(password)) used.set(name, { ...used.get(name), ...opens });
  return used;
}

/** The secret is stored by now, whatever becomes of this. */
const tellJobs = (engine: Engine, name: string): Promise<void> =>
  engine.submit((turn) => noteSecretChange(turn, name)).catch(logged('noting that a secret was set'));

/** No method gives a value back. */
export const handlers: Handlers<
  'secrets',
  { engine: Engine; secrets: SecretStore; store: Store; readiness: Pick<Readiness, 'refresh'> }
> = {
  async 'secrets.list'({ secrets, store }) {
    const used = await passwordsInUse(store);
    const notes = secrets.notes();
    const passwords = [...notes]
      .map(([name, { opens, replacedBy = null }]) => ({
        name,
        opens: placesOf({ ...used.get(name), ...opens }),
        replacedBy,
      }))
      .filter(({ opens }) => opens.length);
    return { names: [...notes.keys()].sort(), passwords, backend: await secrets.backend() };
  },
  async 'secrets.set'({ engine, secrets, store, readiness }, { name, value }) {
    const kept = await setSecret(secrets, name, value, (await passwordsInUse(store)).get(name) ?? {});
    await tellJobs(engine, name);
    await readiness.refresh();
    return { backend: await secrets.backend(), kept: kept ?? null };
  },
  async 'secrets.undo'({ engine, secrets, readiness }, { name }) {
    await undoSecret(secrets, name);
    await tellJobs(engine, name);
    await readiness.refresh();
    return null;
  },
  async 'secrets.remove'({ secrets, store, readiness }, { name, force }) {
    await removeSecret(secrets, name, (await passwordsInUse(store)).get(name) ?? {}, force);
    await readiness.refresh();
    return null;
  },
};
