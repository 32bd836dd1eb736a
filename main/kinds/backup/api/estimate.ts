import type { KindParts } from '../../../api/kind.js';
import { resolveUserPath } from '../../../base/paths.js';
import type { Params } from '../../../contract/methods.js';
import { parseJob } from '../../../jobs/parse.js';
import { callSubprocess } from '../../../platform/subprocess.js';
import { folderTyped } from '../../../recipes/index.js';
import type { Estimate } from '../contract/views.js';
import { leftOutViews } from '../left-out.js';
import { isRemote } from '../places.js';
import type { RepositoryRecord } from '../state.js';
import { diskAway, isDiskAway } from '../worker/presence.js';
import {
  avoidedOf,
  inspectSources,
  mountsInside,
  otherRepositories,
  sharesToAvoid,
  whileWalking,
} from '../worker/sources.js';
import { diskPartsOf } from './reach.js';
import { findBackup } from './work.js';

interface Planned {
  folders: string[];
  exclude?: string[];
  place?: string;
  others?: string[];
  record: RepositoryRecord;
}

function plannedOf({ store }: KindParts, { source }: Params<'backups.estimate'>): Planned {
  if ('job' in source) {
    const { spec, work, place, record } = findBackup(store, source);
    return {
      folders: spec.from.map((one) => resolveUserPath(one, work.cwd)),
      exclude: spec.exclude,
      others: otherRepositories(spec, work.cwd),
      place,
      record,
    };
  }
  const { from, exclude, to } = source;
  const { backup } = parseJob({ name: 'estimate', backup: { from, exclude, to: '.', password: '-' } });
  const place = to && (isRemote(to) ? to : folderTyped(to, undefined));
  return {
    folders: from.map((one) => folderTyped(one, undefined)),
    exclude: backup?.exclude,
    place,
    record: {},
  };
}

export function estimate(parts: KindParts, params: Params<'backups.estimate'>): Promise<Estimate> {
  const { folders, exclude, place, record, others = [] } = plannedOf(parts, params);
  const disks = diskPartsOf(parts);
  return parts.engine.operations.perform({ job: 'an estimate', token: params.token }, async (task) => {
    const away = await disks.awayAmong(folders);
    if (away) throw diskAway(away);
    const mounts = await disks.mounts();
    const sources = await inspectSources(folders, mounts, task);
    const isInReach = place && !isRemote(place) && !(await isDiskAway(place, record, disks));
    const target = isInReach
      ? await callSubprocess('backup.inspectTarget', place, { signal: task.signal })
      : undefined;
    const avoided = avoidedOf(
      sharesToAvoid(mountsInside(sources, mounts), record),
      [...(target ? [target.real] : []), ...others],
      parts.paths,
    );
    const found = await callSubprocess('backup.estimate', { sources, exclude, avoided }, whileWalking(task));
    // What the last snapshot holds takes no room again.
    const saved = Math.min(found.neededBytes, record.room ?? record.sizes?.at(-1)?.bytes ?? 0);
    const neededBytes = found.neededBytes - saved;
    const room = target?.total
      ? { freeBytes: target.free, fits: neededBytes <= target.free }
      : { freeBytes: null, fits: null };
    return { value: { ...found, ...room, neededBytes, leftOut: leftOutViews(found.leftOut) } };
  });
}
