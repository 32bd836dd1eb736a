import type { Task } from '../../../engine/index.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import type { CopyPlace } from '../../copy/worker/history.js';
import type { Archive } from './repository.js';

/** The target of a `copy`, with the versions that it has kept. */
export const copyArchive = (place: CopyPlace, { signal }: Task): Archive => ({
  format: 'restic',
  readsBesideWriter: true,
  restoresBesideWriter: false,
  snapshots: () => callSubprocess('backup.snapshotsOfCopy', place, untilStopped(signal)),
  list: ({ id }, file) => callSubprocess('backup.listCopy', { ...place, id, file }, untilStopped(signal)),
  extract: ({ id }, paths, into) =>
    callSubprocess('backup.extractCopy', { ...place, id, paths, into }, untilStopped(signal)),
});
