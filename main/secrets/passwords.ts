import { LullError, badInput } from '../base/errors.js';
import { listed } from '../base/units.js';
import type { Notes, Repositories } from './ledger.js';
import type { SecretStore } from './store.js';

/*
 * A backup's password may exist nowhere else. So a value that is replaced is kept, as a secret of its own, until the
 * new one has opened the same repositories.
 */

/** Oldest first. */
export const keptValuesOf = (store: SecretStore, name: string): [string, Notes][] =>
  [...store.notes()].filter(([, { replacedBy }]) => replacedBy === name);

/** `used` are those of the jobs that name the secret. The ledger also knows those of jobs that have gone. */
const openedBy = (store: SecretStore, name: string, used: Repositories): Repositories => ({
  ...used,
  ...store.notes().get(name)?.opens,
});

export const placesOf = (repositories: Repositories): string[] => [...new Set(Object.values(repositories))];

/** Gives the name under which the old value is kept, if it is. */
async function replace(store: SecretStore, name: string, value: string, used: Repositories) {
  const opens = openedBy(store, name, used);
  const old = placesOf(opens).length ? await store.get(name) : undefined;
  if (old === undefined || old === value) return void (await store.set(name, value, store.notes().get(name)));
  const stem = `${name.slice(0, 90)}.old`;
  let kept = stem;
  for (let count = 2; store.notes().has(kept); count++) kept = `${stem}-${count}`;
  await store.set(kept, old, { opens, replacedBy: name });
  await store.set(name, value);
  return kept;
}

export function setSecret(store: SecretStore, name: string, value: string, used: Repositories) {
  store.check(name, value);
  return store.inTurn(() => replace(store, name, value, used));
}

/**
 * Puts back the oldest value that is kept, which is most likely the one that last opened the backup. The present one is
 * kept in turn, so doing it again goes through them all.
 */
export const undoSecret = (store: SecretStore, name: string): Promise<void> =>
  store.inTurn(async () => {
    const [kept, { opens = {} } = {}] = keptValuesOf(store, name)[0] ?? [];
    const value = kept && (await store.get(kept));
    if (!kept || !value) throw new LullError('not-found', `no earlier value of "${name}" is kept`);
    await replace(store, name, value, opens);
    store.note(name, { opens });
    await store.remove(kept);
  });

export const removeSecret = (store: SecretStore, name: string, used: Repositories, force = false) =>
  store.inTurn(async () => {
    const places = store.notes().has(name) ? placesOf(openedBy(store, name, used)) : [];
    if (places.length && !force)
      throw badInput(
        `"${name}" is the password of the backup at ${listed(places, 'and')}, and nothing can be restored without it. If you have a copy, or need that backup no longer, add --force`,
      );
    await store.remove(name);
  });

/** Notes that `value` has opened a repository, and removes the earlier values that nothing needs any more. */
export const noteOpened = (store: SecretStore, name: string, value: string, id: string, place: string) =>
  store.inTurn(async () => {
    const notes = store.notes().get(name);
    const outdated = keptValuesOf(store, name).filter(([, { opens = {} }]) => id in opens || place in opens);
    if (notes?.opens?.[id] === place && !outdated.length) return;
    // It may have been set anew during the run.
    if ((await store.get(name)) !== value) return;
    store.note(name, { ...notes, opens: { ...notes?.opens, [id]: place } });
    for (const [kept, { opens = {} }] of outdated) {
      const others = Object.entries(opens).filter(([key]) => key !== id && key !== place);
      if (others.length) store.note(kept, { replacedBy: name, opens: Object.fromEntries(others) });
      else await store.remove(kept);
    }
  });
