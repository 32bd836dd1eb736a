import type { Prober } from '../checks/empty-folders.js';
import type { JobSpec } from '../engine/index.js';
import type { SingleKind } from '../kinds/index.js';
import type { KindApi } from './kind.js';

/* What kinds add to the API. All of it loads at its first use. */

export const KIND_AREAS = {
  backupReading: () => import('../kinds/backup/api/reading.js'),
  backupRecovery: () => import('../kinds/backup/api/recovery.js'),
  backupServers: () => import('../kinds/backup/api/servers.js'),
  backupUpkeep: () => import('../kinds/backup/api/upkeep.js'),
  watch: () => import('../kinds/watch/api.js'),
};

export const KIND_APIS: { [K in SingleKind]?: () => Promise<KindApi> } = {
  backup: () => import('../kinds/backup/api/index.js').then(({ backupApi }) => backupApi),
  copy: () => import('../kinds/copy/api.js').then(({ copyApi }) => copyApi),
};

let all: Promise<KindApi[]> | undefined;

export const kindApis = () => (all ??= Promise.all(Object.values(KIND_APIS).map((load) => load())));

export async function warningsOfKinds(parts: Prober, specs: JobSpec[]) {
  const kinds = await kindApis();
  return (await Promise.all(kinds.flatMap((kind) => kind.warnings?.(parts, specs) ?? []))).flat();
}
