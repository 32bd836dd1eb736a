import type { SavedJob, Setup } from '../../../api/setup/setup.js';
import { soleReference } from '../../../secrets/references.js';
import { worksOf } from '../../../engine/index.js';
import type { Server } from '../contract/views.js';
import { type BackupSpec, listOfDestinations } from '../destinations.js';
import type { BackupTool } from '../places.js';
import { variablesFor } from '../servers.js';
import { memoryOf, placeOfKey, recordOf, withEachRecord, withRecord, withRepository } from '../state.js';
import { archivePath } from '../worker/trees/paths.js';
import { withKeysAsSecrets } from './keys.js';
import { withoutSecrets } from './sheet.js';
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

const holderIn = ({ definition }: SavedJob, place: string) =>
  worksOf(definition).find(({ work }) =>
    listOfDestinations(work.backup?.to ?? []).some((one) => one.place === place),
  );

/** Those of the job besides the one that this set-up was saved to. Where disks take turns, there is another at that one too. */
export function otherPlacesIn(setup: Setup): string[] {
  const saver = saverOf(setup);
  const { place: own } = setup.savedBy;
  const holder = saver && holderIn(saver, own);
  if (!holder) return [];
  const places = listOfDestinations(holder.work.backup?.to ?? []).map(({ place }) => place);
  const takesTurns = Object.entries(memoryOf(saver.state[holder.step]).repositories ?? {}).some(
    ([key, record]) => record.takesTurns && placeOfKey(key) === own,
  );
  return [
    ...places.flatMap((place) => (place === own ? [] : withoutSecrets(place).shown)),
    ...(takesTurns ? ['the disk that takes turns with this one'] : []),
  ];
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

/** So may the password be. */
function takePassword({ secrets, savedBy }: Setup, backup: BackupSpec | undefined, password: string): void {
  const own = listOfDestinations(backup?.to ?? []).find(({ place }) => place === savedBy.place);
  const name = soleReference(own?.password ?? backup?.password ?? '');
  const saved = secrets.find((one) => one.name === name);
  if (saved) saved.value = password;
}

/** Changes `setup`. The repository is where it was just found, and `files` is what the next snapshot is compared with. */
export function leadToRepository(
  setup: Setup,
  { tool, password, ...server }: Server & { tool: BackupTool; password: string },
  counted: { at: number; files: number },
): void {
  const saver = saverOf(setup);
  if (!saver) return;
  const { definition } = saver;
  const old = setup.savedBy.place;
  const holder = holderIn(saver, old);
  if (!holder) return;
  const key = { to: old, with: tool };
  const memory = withEachRecord(saver.state[holder.step], () => ({ sound: { ...counted, isForeign: true } }));
  // The set-up was saved before its own snapshot was made.
  const record = { ...recordOf(memory, key), lastRun: { id: 0, at: counted.at } };
  saver.state[holder.step] = withRecord(memory, key, record);
  takePassword(setup, holder.work.backup, password);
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
  if (record.id && place !== old)
    saver.state[holder.step] = withRepository(saver.state[holder.step], { ...key, to: place }, record.id);
  backup.to = typeof backup.to === 'string' ? place : list;
}
