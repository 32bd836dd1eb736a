import type { KindParts } from '../../../api/kind.js';
import { MINUTE } from '../../../base/units.js';
import { withDrivesFollowed } from '../../../signals/drives.js';
import { awayAmong } from '../../../signals/folder-disks.js';
import { isRemote, needsNetwork } from '../places.js';
import { lastSnapshotOf } from '../state.js';
import { type DiskParts, isDiskAway } from '../worker/presence.js';
import type { JobBackup } from './work.js';

export const diskPartsOf = ({ platform, paths }: KindParts): DiskParts => ({
  mounts: async () => (await platform.probes()).mounts(),
  awayAmong: async (folders) => awayAmong(folders, await platform.probes(), paths.home),
  followDrives: async (work) => withDrivesFollowed(work, await platform.probes(), paths.home),
});

/** Of two that one run has served together, a disk is quicker to read, and costs nothing. */
function fresherFirst(one: JobBackup, other: JobBackup): number {
  const lead = (lastSnapshotOf(other.record) ?? 0) - (lastSnapshotOf(one.record) ?? 0);
  const areAlike = !lead || (one.record.lastRun?.id === other.record.lastRun?.id && Math.abs(lead) < MINUTE);
  return areAlike ? Number(isRemote(one.place)) - Number(isRemote(other.place)) : lead;
}

/** The destinations that are in reach, freshest first. Where none is, it is all of them, so that reading says why. */
export async function inReach(parts: KindParts, backups: JobBackup[]): Promise<JobBackup[]> {
  if (backups.length < 2) return backups;
  const isOffline = parts.engine.signals().online === false;
  const reached: JobBackup[] = [];
  for (const backup of backups) {
    const { place, record } = backup;
    if (!(isOffline && needsNetwork(place)) && !(await isDiskAway(place, record, diskPartsOf(parts))))
      reached.push(backup);
  }
  return (reached.length ? reached : backups).toSorted(fresherFirst);
}
