import { describeSize } from '../../../main/base/units.js';
import type { BackupSource, SnapshotView } from '../../../main/kinds/backup/contract/views.js';
import { describeChanges } from '../../../main/kinds/backup/words/index.js';
import { call } from '../../lib/bridge.js';
import { dayAndTime, percent } from '../../lib/format.js';
import { Failure } from '../../ui/controls.js';
import { Dialog } from '../../ui/dialog.js';
import { Busy } from './busy.js';
import { useBackupQuery } from './use-long-call.js';

/** A snapshot beside the one before it. */
export function ChangesDialog({ source, snapshot }: { source: BackupSource; snapshot: SnapshotView }) {
  const { value, error, progress } = useBackupQuery(
    'Comparing the snapshots',
    (token) => call('backups.changes', { source, snapshot: snapshot.id, token }),
    [snapshot.id],
  );
  const most = value?.folders[0]?.bytes ?? 1;
  return (
    <Dialog title={`What changed: ${dayAndTime(snapshot.at)}`}>
      <Busy progress={progress} />
      <Failure error={error} />
      {value && (
        <p role="status">
          {describeChanges(value)}
          {value.before ? ' since the snapshot before.' : '. It is the first snapshot.'}
        </p>
      )}
      <ul class="portions" aria-label="The folders that grew most">
        {value?.folders.map(({ path, bytes }) => (
          <li key={path} class="portion" title={path}>
            <i style={{ width: percent(bytes / most) }} />
            <bdi class="clip">{path}</bdi>
            <span>{describeSize(bytes)}</span>
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
