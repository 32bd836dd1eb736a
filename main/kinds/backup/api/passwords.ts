import type { Job, Store, WorkSpec } from '../../../engine/index.js';
import type { Repositories } from '../../../secrets/ledger.js';
import { memoryOf, placeOfKey } from '../state.js';
import { destinationsOf } from '../destinations.js';

/** How a command hands a tool its password, and its repository. */
const VARIABLES = [
  ['RESTIC_PASSWORD', 'RESTIC_REPOSITORY'],
  ['BORG_PASSPHRASE', 'BORG_REPO'],
] as const;

export function passwordsOf(store: Store, job: Job, { backup, env }: WorkSpec): [string, Repositories][] {
  const ofCommands = VARIABLES.map(([password, repository]): [string, Repositories] => {
    const place = env?.[repository] ?? `the repository of "${job.spec.name}"`;
    return [env?.[password] ?? '', { [place]: place }];
  });
  if (!backup) return ofCommands;
  const known = store.workState
    .ofJob(job.id)
    .flatMap((state) => Object.entries(memoryOf(state).repositories ?? {}))
    .flatMap(([key, { id }]) => (id ? [[id, placeOfKey(key)] as const] : []));
  const all = destinationsOf(backup).map(({ value }) => value);
  return all.map(({ to, password }) => {
    const own = known.filter(([, place]) => place === to || !all.some((other) => other.to === place));
    const isKnown = own.some(([, place]) => place === to);
    return [password, { ...Object.fromEntries(own), ...(!isKnown && { [to]: to }) }];
  });
}
