import type { Job } from '../../../engine/life/job.js';
import { type WorkSpec, worksOf } from '../../../engine/spec.js';
import type { Store } from '../../../engine/tables.js';
import type { Repositories } from '../../../secrets/ledger.js';
import { namesInText } from '../../../secrets/references.js';
import { memoryOf, placeOfKey } from '../state.js';

/** How a command hands a tool its password, and its repository. */
const VARIABLES = [
  ['RESTIC_PASSWORD', 'RESTIC_REPOSITORY'],
  ['BORG_PASSPHRASE', 'BORG_REPO'],
] as const;

function repositoriesOf(store: Store, job: Job, { backup, env }: WorkSpec): [string, Repositories][] {
  const ofCommands = VARIABLES.map(([password, repository]): [string, Repositories] => {
    const place = env?.[repository] ?? `the repository of "${job.spec.name}"`;
    return [env?.[password] ?? '', { [place]: place }];
  });
  if (!backup) return ofCommands;
  const known = store.workState
    .ofJob(job.id)
    .flatMap((state) => Object.entries(memoryOf(state).repositories ?? {}))
    .flatMap(([key, { id }]) => (id ? [[id, placeOfKey(key)] as const] : []));
  const isKnown = known.some(([, place]) => place === backup.to);
  return [[backup.password, { ...Object.fromEntries(known), ...(!isKnown && { [backup.to]: backup.to }) }]];
}

/** By secret: the repositories for which a job, a step or a hook gives it as the password. */
export function passwordsInUse(store: Store): Map<string, Repositories> {
  const used = new Map<string, Repositories>();
  for (const job of store.jobs.list({})) {
    const works = worksOf(job.spec).map(({ work }) => work);
    for (const [password, repositories] of works.flatMap((work) => repositoriesOf(store, job, work)))
      for (const name of namesInText(password)) used.set(name, { ...used.get(name), ...repositories });
  }
  return used;
}
