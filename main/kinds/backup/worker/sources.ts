import fs from 'node:fs';
import { LullError } from '../../../base/errors.js';
import { type Paths, isInside, resolveUserPath } from '../../../base/paths.js';
import { plural } from '../../../base/units.js';
import { type FailureCause, WorkFailure } from '../../../catalog/problems.js';
import type { Task } from '../../../engine/index.js';
import type { Mount } from '../../../platform/probes.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import type { LeftOut, RepositoryRecord } from '../state.js';
import type { Source } from './folders.js';
import type { SurveyProgress } from './survey/survey.js';
import { secretsIn } from '../../../secrets/ledger.js';
import type { OneBackup } from '../destinations.js';
import { isRemote } from '../places.js';

/* What a run and an estimate both must know before they go through the sources. */

const NO_SOURCE: FailureCause = {
  code: 'missing-source',
  summary: 'a folder is missing or empty, so no snapshot was made',
  remedy: 'edit',
};

export function inspectSources(paths: string[], mounts: Mount[], { signal }: Task): Promise<Source[]> {
  const avoided = mounts.flatMap(({ place, mayHang }) => (mayHang ? place : []));
  return callSubprocess('backup.inspectSources', { paths, avoided }, { signal }).catch((error: unknown) => {
    if (!(error instanceof LullError && error.code === 'not-found')) throw error;
    throw new WorkFailure(error.message, NO_SOURCE, 'fatal');
  });
}

/** The places inside the sources where something is mounted. Of several at one place, the last is on top. */
export function mountsInside(sources: Source[], mounts: Mount[]): Mount[] {
  const isWithin = (place: string) =>
    sources.some(({ real }) => isInside(place, real)) && !sources.some(({ real }) => real === place);
  return [...new Map(mounts.map((mount) => [mount.place, mount])).values()].filter(({ place }) =>
    isWithin(place),
  );
}

/** A share is left out, unless the job has been saving it. */
export function sharesToAvoid(inside: Mount[], { mounts = [], accidents = [] }: RepositoryRecord): string[] {
  const saved = [...mounts, ...accidents.flatMap(({ folders }) => folders)];
  return inside.flatMap(({ place, mayHang }) => (mayHang && !saved.includes(place) ? place : []));
}

/** All that a backup leaves out whatever `exclude` says. */
export function avoidedOf(shares: string[], repositories: string[], paths: Paths): LeftOut[] {
  const home = fs.realpathSync.native(paths.home);
  return [
    ...shares.map((path) => ({ path, reason: 'share' as const })),
    ...repositories.map((path) => ({ path, reason: 'repository' as const })),
    { path: secretsIn(home), reason: 'secrets' },
    ...[paths.scratch, paths.cache].map((path) => ({
      path: home + path.slice(paths.home.length),
      reason: 'lull' as const,
    })),
  ];
}

/** For a call that goes through all files, and says how far it is. */
export function whileWalking(task: Task) {
  const show = (text: string) => task.setProgress({ fraction: null, text });
  show('Looking through the files');
  const methods: SurveyProgress = { progressed: (files) => show(`Looked at ${plural(files, 'file')}`) };
  return { ...untilStopped(task.signal), methods };
}

/** The job's other repositories on disks, one of which may be mounted inside a source. */
export const otherRepositories = ({ others = [] }: OneBackup, cwd: string | undefined): string[] =>
  others.flatMap((place) => (isRemote(place) ? [] : resolveUserPath(place, cwd)));
