import path from 'node:path';
import { tryOut } from '../../../api/dry-run.js';
import { applyEdit } from '../../../api/edit.js';
import type { Handlers } from '../../../api/handler.js';
import { type KindParts, untilQuit } from '../../../api/kind.js';
import { findJob } from '../../../api/lookup.js';
import { badInput } from '../../../base/errors.js';
import type { Params } from '../../../contract/methods.js';
import { type Turn, definitionOf } from '../../../engine/index.js';
import { parseJob } from '../../../jobs/parse.js';
import { askFileType, describeNoAnswer } from '../../../platform/file-type.js';
import { folderTyped } from '../../../recipes/index.js';
import { presenter } from '../../../views/present.js';
import { type BackupSpec, type DestinationSpec } from '../destinations.js';
import { isRemote, needsNetwork, toolOfRemote } from '../places.js';
import { DISK_OVERDUE } from '../recipes/index.js';
import { withKeysAsSecrets } from './keys.js';
import { findRepository } from './open.js';
import { testServer, testedVariables } from './server-test.js';

type Order = Params<'backups.addDestination'>;
type Added = { destination: DestinationSpec; secrets?: Map<string, string> };

/** As in the recipe, the repository is a folder in the one that is given, unless that is one already. */
async function onDisk(parts: KindParts, { place, folder }: Order, backup: BackupSpec): Promise<Added> {
  const given = folderTyped(place, folder);
  const type = await untilQuit(parts, async (signal) =>
    askFileType(given, await parts.platform.probes(), { signal }),
  );
  if (type === 'no-answer') throw badInput(describeNoAnswer(given));
  if (type === 'missing' || type === 'file')
    throw badInput(`there is no folder ${given}; is its disk plugged in?`);
  const met = await untilQuit(parts, (signal) => findRepository({ folder: given }, signal));
  return {
    destination: {
      place: met?.place ?? path.join(given, backup.with),
      with: met?.tool,
      overdue: DISK_OVERDUE,
    },
  };
}

async function onServer(parts: KindParts, { place, env = {}, name, token }: Order): Promise<Added> {
  const tested = await testedVariables(parts, { place, env }, token);
  const { env: named, secrets } = withKeysAsSecrets(
    { place, env: tested },
    parts.secrets.names(),
    name?.trim(),
  );
  const needs = needsNetwork(place) ? ({ network: 'unmetered' } as const) : undefined;
  return { destination: { place, with: toolOfRemote(place), env: named, needs }, secrets };
}

export const handlers: Handlers<'backupServers', KindParts> = {
  'backups.testServer': (parts, { token, ...server }) => testServer(parts, server, token),

  async 'backups.addDestination'(parts, order) {
    const { engine, store } = parts;
    const { id, spec } = findJob(store, order.job);
    if (!spec.backup) throw badInput(`"${spec.name}" is no backup job`);
    const place = order.place.trim();
    const { destination, secrets = new Map<string, string>() } = isRemote(place)
      ? await onServer(parts, { ...order, place })
      : await onDisk(parts, order, spec.backup);
    function add(turn: Turn): void {
      const { backup, ...rest } = definitionOf(findJob(turn.store, id));
      const added = {
        name: order.name?.trim() || undefined,
        ...destination,
        with: destination.with === backup?.with ? undefined : destination.with,
      };
      const { to = [] } = backup ?? {};
      const isDiskJoined = typeof to === 'string' && !isRemote(to) && isRemote(place) && !rest.overdue;
      const earlier = isDiskJoined ? { place: to, overdue: DISK_OVERDUE } : to;
      const typed = { ...rest, backup: { ...backup, to: [earlier, added].flat() } };
      applyEdit(turn, id, parseJob(JSON.parse(JSON.stringify(typed))), undefined);
    }
    // The secrets come first, since it may be due at once, but only once it is clear that the job takes it.
    await tryOut(engine, add);
    for (const [name, value] of secrets) await parts.secrets.set(name, value);
    await engine.submit(add);
    return presenter(engine)(findJob(store, id));
  },
};
