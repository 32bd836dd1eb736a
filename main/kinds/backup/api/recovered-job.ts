import type { SavedJob, Setup } from '../../../api/setup/setup.js';
import { soleReference } from '../../../secrets/references.js';
import { worksOf } from '../../../engine/index.js';
import type { Server } from '../contract/views.js';
import { listOfDestinations } from '../destinations.js';
import { variablesFor } from '../servers.js';
import { memoryOf, withEachRecord } from '../state.js';
import { archivePath } from '../worker/trees/paths.js';
import { withKeysAsSecrets } from './keys.js';
import { resolveUserPath } from '../../../base/paths.js';

/* What a recovery changes in the job that made the snapshot, so that backing up goes on into the same repository. */

const saverOf = ({ jobs, savedBy }: Setup): SavedJob | undefined =>
  jobs.find(({ definition }) => definition.name === savedBy.job);

/** By their real paths on the old computer: the paths by which the job named its folders. */
export function namedPathsIn(setup: Setup): [real: string, named: string][] {
  const records = Object.values(saverOf(setup)?.state ?? {}).flatMap((state) =>
    Object.values(memoryOf(state).repositories ?? {}),
  );
  return records.flatMap(({ realPaths = {} }) =>
    Object.entries(realPaths).map(([named, real]): [string, string] => [archivePath(real), named]),
  );
}

/** The keys that have just opened the server may be newer than the saved ones. Gives the variables that the job lacks. */
function takeKeys(setup: Setup, server: Server, written: Server['env']): Server['env'] | undefined {
  const lacking: Server['env'] = {};
  for (const [variable, value] of Object.entries(variablesFor(server))) {
    const saved = setup.secrets.find(({ name }) => name === soleReference(written[variable] ?? ''));
    if (saved) saved.value = value;
    else if (written[variable] !== value) lacking[variable] = value;
  }
  const { env, secrets } = withKeysAsSecrets(
    { ...server, env: lacking },
    setup.secrets.map(({ name }) => name),
  );
  setup.secrets.push(...[...secrets].map(([name, value]) => ({ name, value })));
  return env;
}

/** Changes `setup`. The repository is where it was just found, and `files` is what the next snapshot is compared with. */
export function leadToRepository(setup: Setup, server: Server, counted: { at: number; files: number }): void {
  const saver = saverOf(setup);
  if (!saver) return;
  const { definition } = saver;
  const old = setup.savedBy.place;
  const holder = worksOf(definition).find(({ work }) =>
    listOfDestinations(work.backup?.to ?? []).some(({ place }) => place === old),
  );
  if (!holder) return;
  saver.state[holder.step] = withEachRecord(saver.state[holder.step], () => ({
    sound: { ...counted, isForeign: true },
  }));
  const { backup } = definition;
  if (!backup || holder.step) return;
  const place =
    old.includes('${secret:') || resolveUserPath(old, definition.cwd) === server.place ? old : server.place;
  const list = listOfDestinations(backup.to);
  const own = list.find((one) => one.place === old);
  if (!own || list.some((one) => one !== own && one.place === place)) return;
  const env = takeKeys(setup, server, { ...definition.env, ...own.env });
  const waiter = typeof backup.to === 'string' ? definition : own;
  // It is no longer on the disk that the job would wait for.
  if (place !== old && waiter.needs?.mounted) waiter.needs = { ...waiter.needs, mounted: undefined };
  if (env) waiter.env = { ...waiter.env, ...env };
  own.place = place;
  backup.to = typeof backup.to === 'string' ? place : list;
}
