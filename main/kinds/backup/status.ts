import type { DestinationStanding, StoredWork } from '../kind.js';
import { type LeftOutView, leftOutViews, unacknowledged } from './left-out.js';
import type { BackupTool } from './places.js';
import { type Accident, earlierAt, lastSnapshotOf, memoryOf, recordOf } from './state.js';
import { type BackupSpec, destinationsOf } from './destinations.js';
import { isAwayFromHome } from './servers.js';
import { toIso } from '../../base/units.js';

const PLOTTED = 60;

/** How a backup's repository stood after its last run. */
export interface BackupView {
  /** The step or hook that makes it, or null where it is the job's own work. */
  step: string | null;
  /** Its name, where the job has a list of them. */
  destination: string | null;
  to: string;
  with: BackupTool;
  verifiedAt: string | null;
  bytes: number | null;
  snapshots: number | null;
  files: number | null;
  /** Why the last verification failed. */
  fault: string | null;
  /** Set while a smaller source waits to be accepted. */
  shrunk: { from: number; to: number } | null;
  /** The repository is on the disk of a source. */
  sharesDisk: boolean;
  /** A recovery sheet that names it has been printed. */
  hasSheet: boolean;
  accidents: Pick<Accident, 'code' | 'folders' | 'files'>[];
  /** What the last run has left out, and how many more there were. */
  leftOut: LeftOutView[];
  moreLeftOut: number;
  /** Those of them that could not be read, and are not acknowledged. */
  unreadable: string[];
  /** Of its last snapshots, oldest first: the size of their files, and what each added to the repository. */
  sizes: { at: string; files: number; bytes: number; addedBytes: number }[];
}

export interface DestinationView extends Omit<DestinationStanding, 'problems'> {
  name: string;
  place: string;
  step: string | null;
  verifiedAt: string | null;
  /** It is on a server that is not in the home network. */
  isAwayFromHome: boolean;
  /** When each of its copies was last added to. It has one for each disk that takes turns there, and none that is lost. */
  copies: string[];
}

export interface BackupFields {
  destinations: DestinationView[];
  /** When its backup was last proven to restore. Of several, that is the one proven longest ago. */
  verifiedAt: string | null;
}

export interface BackupDetails {
  /** The first of `backups`. */
  backup: BackupView | null;
  backups: BackupView[];
  /** It is from an earlier restic or borg recipe, and could be a `backup` job. */
  convertible: boolean;
}

type Work = StoredWork<BackupSpec>;

const eachDestination = (works: Work[]) =>
  works.flatMap((work) =>
    destinationsOf(work.value).map((destination) => ({
      ...work,
      ...destination,
      record: recordOf(work.state, destination.value),
    })),
  );

type Served = ReturnType<typeof eachDestination>[number];

function destinationViewOf({ step, key, name, value, state, record, standing }: Served): DestinationView {
  const { problems, lastSuccessAt, ...rest } = standing(key);
  const isLost = problems.includes('repository-lost');
  const others = earlierAt(state, value).filter(({ takesTurns }) => takesTurns);
  return {
    ...{ name, place: value.to, step: step || null, ...rest },
    // The job's last success may have been at the place that it had before.
    lastSuccessAt: (record.id ?? others.length) ? lastSuccessAt : null,
    verifiedAt: toIso(record.verifiedAt ?? null),
    isAwayFromHome: isAwayFromHome(value.to),
    copies: [...(isLost ? [] : [record]), ...others].flatMap(
      (one) => toIso(lastSnapshotOf(one) ?? null) ?? [],
    ),
  };
}

function viewOf({ step, name, isSole, value, state, record }: Served): BackupView {
  const { bytes = null, snapshots = null, fault = null, sound, small, sharesDisk = false } = record;
  return {
    step: step || null,
    destination: isSole ? null : name,
    to: value.to,
    with: value.with,
    verifiedAt: record.verifiedAt === undefined ? null : new Date(record.verifiedAt).toISOString(),
    bytes,
    snapshots,
    files: (small ?? sound)?.files ?? null,
    fault,
    shrunk: small && sound ? { from: sound.files, to: small.files } : null,
    sharesDisk,
    hasSheet: memoryOf(state).sheet?.[value.to] !== undefined,
    accidents: (record.accidents ?? []).flatMap(({ code, folders, files, isUndone }) =>
      isUndone ? [] : { code, folders, files },
    ),
    leftOut: leftOutViews(record.leftOut ?? []),
    moreLeftOut: record.moreLeftOut ?? 0,
    unreadable: unacknowledged(record),
    sizes: (record.sizes ?? []).slice(-PLOTTED).map((size) => ({
      at: new Date(size.at).toISOString(),
      files: size.files,
      bytes: size.bytes,
      addedBytes: size.added,
    })),
  };
}

export function backupFields(works: Work[]): BackupFields {
  const destinations = eachDestination(works).map(destinationViewOf);
  const [oldest] = destinations.map(({ verifiedAt }) => verifiedAt ?? '').sort();
  return { destinations, verifiedAt: oldest || null };
}

export function backupDetails(works: Work[]): Omit<BackupDetails, 'convertible'> {
  const backups = eachDestination(works).map(viewOf);
  return { backup: backups[0] ?? null, backups };
}
