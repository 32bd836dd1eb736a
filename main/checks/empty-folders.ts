import { logged } from '../base/own-log.js';
import type { JobSpec } from '../engine/index.js';
import type { Platform } from '../platform/platform.js';

const MAX_PATHS = 200;

export interface Prober {
  platform: Pick<Platform, 'probes' | 'diskAccess'>;
}

/** Those of the jobs' `needs.path` that look like the place of a disk that is away. */
export async function emptyFoldersOf({ platform }: Prober, specs: JobSpec[]): Promise<string[]> {
  const paths = [...new Set(specs.flatMap(({ needs }) => needs?.path ?? []))].slice(0, MAX_PATHS);
  if (!paths.length) return [];
  const [{ isEmptyLocalFolder }, system] = await Promise.all([
    import('../platform/shares.js'),
    platform.probes(),
  ]);
  const areEmpty = await Promise.all(
    paths.map((typed) => isEmptyLocalFolder(typed, system).catch(logged('looking into a folder', false))),
  );
  return paths.filter((_typed, index) => areEmpty[index]);
}
