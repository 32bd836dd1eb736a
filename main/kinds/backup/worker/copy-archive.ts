import type { Task } from '../../../engine/ports.js';
import type { CopyPlace } from '../../copy/worker/history.js';
import { apart } from './apart.js';
import type { Archive } from './repository.js';

/** The target of a `copy`, with the versions that it has kept. */
export const copyArchive = (place: CopyPlace, { signal }: Task): Archive => ({
  format: 'restic',
  readsBesideWriter: true,
  snapshots: () => apart('snapshotsOfCopy', place, signal),
  list: ({ id }, file) => apart('listCopy', { ...place, id, file }, signal),
  versionsOf: (path) => apart('versionsInCopy', { ...place, path }, signal),
  extract: ({ id }, paths, into) => apart('extractCopy', { ...place, id, paths, into }, signal),
});
