import { type RepositoryRecord, recordOf } from '../state.js';
import type { Job } from '../../../engine/life/job.js';
import type { Store } from '../../../engine/tables.js';
import type { BackupView } from './views.js';

export const recordOfJob = (store: Store, { id, spec }: Job): RepositoryRecord | undefined =>
  spec.backup && recordOf(store.workState.get(id, ''), spec.backup);

export function presentBackup(store: Store, job: Job): BackupView | null {
  const record = recordOfJob(store, job);
  if (!record) return null;
  const { bytes = null, snapshots = null, fault = null, sound, small, sharesDisk = false } = record;
  return {
    bytes,
    snapshots,
    files: (small ?? sound)?.files ?? null,
    fault,
    shrunk: small && sound ? { from: sound.files, to: small.files } : null,
    sharesDisk,
  };
}
