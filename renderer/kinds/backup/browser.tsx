import { useRef, useState } from 'preact/hooks';
import type { BackupSource, Choice } from '../../../main/kinds/backup/contract/views.js';
import { describeSnapshot } from '../../../main/kinds/backup/words/index.js';
import { call } from '../../lib/bridge.js';
import { dayAndTime } from '../../lib/format.js';
import { Button, Empty, Failure, Select } from '../../ui/controls.js';
import { showDialog } from '../../ui/dialog.js';
import { Busy } from './busy.js';
import { ChangesDialog } from './changes-dialog.js';
import { Choices } from './choices.js';
import { Files } from './files.js';
import { RestoreDialog } from './restore-dialog.js';
import { useBackupQuery } from './use-long-call.js';
import { openRecovery } from './recovery.js';

/** A backup's snapshots by date, and the files in one. `version` changes when there may be new ones. */
export function BackupBrowser({ source: asked, version }: { source: BackupSource; version?: unknown }) {
  const [picked, pick] = useState<{ backup?: string; id: string }>();
  const [all, setAll] = useState(false);
  const [tries, setTries] = useState(0);
  const backup = picked?.backup;
  const query = useBackupQuery(
    'Opening the backup',
    (token) => call('backups.snapshots', { source: asked, backup, all, token }),
    [all, backup, version, tries],
  );
  // The files stay on screen while the list is read again.
  const last = useRef(query.value);
  const found = query.error ? undefined : (query.value ?? last.current);
  last.current = found;
  // A snapshot is of one destination.
  const source = found?.destination ? { ...asked, destination: found.destination } : asked;
  const byId = (id: string | null | undefined) => found?.snapshots.find((one) => one.id === id);
  const snapshot = all ? undefined : (byId(picked?.id) ?? byId(found?.usual));
  if (found && !found.snapshots.length)
    return <Empty title="No snapshots yet">The first run makes one.</Empty>;
  function choose(choice: Choice): void {
    pick({ backup: choice.own ? undefined : choice.backup, id: choice.id });
    setAll(false);
  }
  const choices = snapshot ? [] : (query.value?.choices ?? []);
  const options = (found?.snapshots ?? [])
    .toReversed()
    .map((one) => [one.id, [dayAndTime(one.at), describeSnapshot(one)].filter(Boolean).join(' · ')] as const);
  return (
    <div class="scroll padded stack">
      <Failure error={query.error} />
      {Boolean(query.error) && (
        <div class="row">
          <Button onClick={() => setTries(tries + 1)}>Try again</Button>
        </div>
      )}
      {!snapshot && <Busy progress={query.progress} />}
      {choices.length > 0 && <Choices choices={choices} choose={choose} />}
      {found && snapshot && (
        <>
          <div class="row wrap snapshot-bar">
            <Select
              label="Snapshot"
              value={snapshot.id}
              options={options}
              onChange={(id) => pick({ backup, id })}
            />
            <span class="grow">
              {found.destination && <bdi class="muted">at {found.destination} </bdi>}
              {found.backups > 1 && (
                <Button look="link" onClick={() => setAll(true)}>
                  All {found.backups} backups in this repository
                </Button>
              )}
            </span>
            <Button onClick={() => showDialog(<ChangesDialog source={source} snapshot={snapshot} />)}>
              What changed
            </Button>
            <Button
              look={'job' in source ? 'primary' : undefined}
              onClick={() => showDialog(<RestoreDialog source={source} snapshot={snapshot} />)}
            >
              Restore all…
            </Button>
            {'repository' in source && (
              <Button look="primary" onClick={() => openRecovery(source, snapshot.id)}>
                Bring everything back…
              </Button>
            )}
          </div>
          <Files
            source={source}
            backup={backup}
            snapshot={snapshot}
            all={found.snapshots}
            pick={(id) => pick({ backup, id })}
          />
        </>
      )}
    </div>
  );
}
