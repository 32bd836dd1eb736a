import type { Disk } from '../contract/recipes.js';
import type { SystemProbes } from './probes.js';

/** Where the three systems put a disk that is not their own. */
const PLUGGED = /^(\/(run\/)?media\/|\/mnt(\/|$)|\/Volumes\/|[abd-z]:)/i;

export const isPluggedPlace = (place: string): boolean => PLUGGED.test(place);

export async function pluggedDisks(system: Pick<SystemProbes, 'mounts'>): Promise<Disk[]> {
  const mounts = (await system.mounts()).filter(
    ({ place, isAutomatic, isHidden }) => PLUGGED.test(place) && !isAutomatic && !isHidden,
  );
  const disks = mounts.map(({ place, labels, isReadOnly }): Disk => ({
    place,
    label: labels[0] ?? null,
    ...(isReadOnly && { isReadOnly }),
  }));
  return [...new Map(disks.map((disk) => [disk.place, disk])).values()];
}
