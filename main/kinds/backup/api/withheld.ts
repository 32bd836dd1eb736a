import { isInside, resolveUserPath } from '../../../base/paths.js';
import type { Prober } from '../../../checks/empty-folders.js';
import { type JobSpec, worksOf } from '../../../engine/index.js';

/** Warns of the backups of which the system would withhold a part. */
export async function withheldWarnings({ platform: { diskAccess } }: Prober, specs: JobSpec[]) {
  if (!diskAccess) return [];
  const holdsOne = (source: string) =>
    diskAccess.folders.some((one) => isInside(resolveUserPath(one), source));
  const affected = specs.filter((spec) =>
    worksOf(spec).some(({ work }) =>
      work.backup?.from.some((one) => holdsOne(resolveUserPath(one, work.cwd))),
    ),
  );
  if (!affected.length || !(await diskAccess.isLacking())) return [];
  return affected.map(({ name }) => ({ name, warning: { path: [], message: diskAccess.advice } }));
}
