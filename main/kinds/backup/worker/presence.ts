import { shellWord } from '../../../base/quote.js';
import type { RepositoryRecord } from '../state.js';
import { isRemote } from '../places.js';
import type { Mount } from '../../../platform/probes.js';
import type { Repository } from './repository.js';
import { ToolFailure } from './tool-runner.js';

/* Tells a disk that is away from a repository that has gone. Only for the second may a new one be made. */

export interface DiskParts {
  mounts(): Promise<Mount[]>;
  /** The first of these folders whose disk is not there. */
  awayAmong(folders: string[]): Promise<string | undefined>;
}

export class DiskAway extends ToolFailure {
  constructor(place: string, kind: 'fatal' | 'retry' = 'fatal') {
    super(`the disk of ${place} is not mounted; plug it in`, kind, {
      summary: 'its disk is not plugged in',
    });
  }
}

/** Its place need not be empty for that, so the mount that it was last on counts too. */
export async function isDiskAway(
  place: string,
  { mount }: RepositoryRecord,
  parts: DiskParts,
): Promise<boolean> {
  if (isRemote(place)) return false;
  const mounts = await parts.mounts();
  const hasLostMount = mount !== undefined && mounts.length > 0 && !mounts.some((one) => one.place === mount);
  return hasLostMount || (await parts.awayAmong([place])) !== undefined;
}

export async function insistOnDisk(place: string, record: RepositoryRecord, parts: DiskParts): Promise<void> {
  if (await isDiskAway(place, record, parts)) throw new DiskAway(place);
}

/** Gives the repository's id, if there is one. Throws where it is not the one that the job has been using. */
export async function identify(
  repository: Repository,
  { place, record, job }: { place: string; record: RepositoryRecord; job: string },
  parts: DiskParts,
): Promise<string | undefined> {
  const id = await repository.identify();
  if (id === undefined) await insistOnDisk(place, record, parts);
  if (record.id === undefined || id === record.id) return id;
  const what = id ? 'is not the one that this job used' : 'has gone';
  throw new ToolFailure(
    `the repository at ${place} ${what}. Put it back, or go on without it: lull accept ${shellWord(job)} --new-repository`,
    'fatal',
    { summary: `the repository ${what}` },
  );
}
