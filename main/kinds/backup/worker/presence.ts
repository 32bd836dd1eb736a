import { WorkFailure, plainFailure } from '../../../catalog/problems.js';
import type { WorkSpec } from '../../../engine/index.js';
import type { Mount } from '../../../platform/probes.js';
import { isRemote } from '../places.js';
import type { RepositoryRecord } from '../state.js';
import type { Repository } from './repository.js';

/* Tells a disk that is away from a repository that has gone. Only for the second may a new one be made. */

export interface DiskParts {
  mounts(): Promise<Mount[]>;
  /** The first of these folders whose disk is not there. */
  awayAmong(folders: string[]): Promise<string | undefined>;
  /** The same work, with the drive letters that its disks have today. */
  followDrives(work: WorkSpec): Promise<WorkSpec>;
}

export const DISK_AWAY = plainFailure('its disk is not plugged in', 'disk-away');

export const diskAway = (place: string, verdict: WorkFailure['verdict'] = 'fatal'): WorkFailure =>
  new WorkFailure(`the disk of ${place} is not mounted; plug it in`, DISK_AWAY, verdict);

/** Its place need not be empty for that, so the mount that it was last on counts too. */
export async function isDiskAway(
  place: string,
  { mount }: RepositoryRecord,
  parts: DiskParts,
): Promise<boolean> {
  if (isRemote(place)) return false;
  const mounts = await parts.mounts();
  // A drive's letter says nothing of its disk.
  const hasLostMount =
    mount !== undefined &&
    !mount.endsWith(':\\') &&
    mounts.length > 0 &&
    !mounts.some((one) => one.place === mount);
  return hasLostMount || (await parts.awayAmong([place])) !== undefined;
}

export async function insistOnDisk(place: string, record: RepositoryRecord, parts: DiskParts): Promise<void> {
  if (await isDiskAway(place, record, parts)) throw diskAway(place);
}

/** Gives the repository's id, if there is one. Throws where it is none that the job has been using there. */
export async function identify(
  repository: Repository,
  { place, record, earlier = [] }: { place: string; record: RepositoryRecord; earlier?: RepositoryRecord[] },
  parts: DiskParts,
): Promise<string | undefined> {
  const id = await repository.identify();
  if (id === undefined) await insistOnDisk(place, record, parts);
  if (record.id === undefined || [record, ...earlier].some((one) => id === one.id)) return id;
  const what = id ? 'is not the one that this job used' : 'has gone';
  const failure = { code: 'repository-lost', summary: `the repository ${what}`, remedy: 'new-repository' };
  throw new WorkFailure(`the repository at ${place} ${what}`, failure, 'fatal');
}
