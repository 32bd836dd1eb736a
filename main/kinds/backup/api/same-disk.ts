import type { FieldError } from '../../../base/errors.js';
import { logged } from '../../../base/own-log.js';
import { resolveUserPath } from '../../../base/paths.js';
import type { Prober } from '../../../checks/empty-folders.js';
import { type JobSpec, worksOf } from '../../../engine/index.js';
import { isRemote } from '../places.js';
import { destinationsOf } from '../destinations.js';

const SAME_DISK: FieldError = {
  path: ['backup', 'to'],
  message: 'is on the same disk as the files, so one broken disk would take both',
};

/** Warns of the backups whose repository is on the disk of a source. It goes by the mount table, and touches no share. */
export async function sameDiskWarnings({ platform }: Prober, specs: JobSpec[]) {
  const localBackupsOf = (spec: JobSpec) =>
    worksOf(spec).flatMap(({ work: { backup, cwd } }) =>
      (backup ? destinationsOf(backup) : []).flatMap(({ value }) =>
        isRemote(value.to) ? [] : { ...value, cwd },
      ),
    );
  const local = specs.filter((spec) => localBackupsOf(spec).length);
  if (!local.length) return [];
  const [{ locate, mountOf }, { isPluggedPlace }, system] = await Promise.all([
    import('../../../platform/shares.js'),
    import('../../../platform/plugged-disks.js'),
    platform.probes(),
  ]);
  const mounts = await system.mounts().catch(logged('reading the mounts', []));
  const diskOf = (folder: string, cwd: string | undefined) => {
    const { real } = locate(resolveUserPath(folder, cwd), mounts);
    const place = mountOf(real, mounts)?.place;
    // Its disk is not plugged in just now.
    return isPluggedPlace(real) && !isPluggedPlace(place ?? '') ? undefined : place;
  };
  const onSourceDisk = local.filter((spec) =>
    localBackupsOf(spec).some(({ from, to, cwd }) => {
      const disk = diskOf(to, cwd);
      return disk && from.some((folder) => diskOf(folder, cwd) === disk);
    }),
  );
  return onSourceDisk.map(({ name }) => ({ name, warning: SAME_DISK }));
}
