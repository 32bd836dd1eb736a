import { describeSize } from '../../../main/base/units.js';
import type { BackupSource } from '../../../main/kinds/backup/contract/views.js';
import { describeDoubt } from '../../../main/kinds/backup/words/index.js';
import { call } from '../../lib/bridge.js';
import { dayAndTime, quoted } from '../../lib/format.js';
import { Button, Failure } from '../../ui/controls.js';
import { Dialog, showDialog } from '../../ui/dialog.js';
import { Busy } from './busy.js';
import { RestoreDialog, nameOf } from './restore-dialog.js';
import { useBackupQuery } from './use-long-call.js';

/** The snapshots in which one file differs, newest first. */
export function VersionsDialog({
  source,
  path,
  backup,
}: {
  source: BackupSource;
  path: string;
  backup?: string;
}) {
  const { value, error, progress } = useBackupQuery(
    'Looking through the snapshots',
    (token) => call('backups.snapshots', { source, path, backup, token }),
    [path],
  );
  return (
    <Dialog size="small" title={`Versions of ${quoted(nameOf(path))}`}>
      <Busy progress={progress} />
      <Failure error={error} />
      <ul class="found">
        {value?.snapshots.toReversed().map((snapshot) => (
          <li class="row" key={snapshot.id}>
            <span class="grow">
              Changed {dayAndTime(snapshot.modifiedAt ?? snapshot.at)}{' '}
              <span class="muted">
                ·{' '}
                {[
                  describeSize(snapshot.size ?? 0),
                  `saved ${dayAndTime(snapshot.at)}`,
                  describeDoubt(snapshot),
                ]
                  .filter(Boolean)
                  .join(' · ')}
              </span>
            </span>
            <Button
              look="link"
              onClick={() => showDialog(<RestoreDialog source={source} snapshot={snapshot} path={path} />)}
            >
              Restore…
            </Button>
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
