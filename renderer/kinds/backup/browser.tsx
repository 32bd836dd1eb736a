import { useEffect, useRef, useState } from 'preact/hooks';
import { describeSize } from '../../../main/base/units.js';
import type {
  BackupSource,
  Choice,
  SavedFile,
  SnapshotView,
} from '../../../main/kinds/backup/contract/views.js';
import { describeSnapshot } from '../../../main/kinds/backup/words.js';
import { call } from '../../lib/bridge.js';
import { counted, dayAndTime } from '../../lib/format.js';
import { Button, Empty, Failure, SearchBox, Select } from '../../ui/controls.js';
import { showDialog } from '../../ui/dialog.js';
import { Icon } from '../../ui/icon.js';
import { Busy } from './busy.js';
import { Choices } from './choices.js';
import { RestoreDialog, nameOf } from './restore-dialog.js';
import { useBackupQuery } from './use-long-call.js';
import { VersionsDialog } from './versions-dialog.js';

const TYPING_PAUSE_MS = 400;

interface Viewing {
  source: BackupSource;
  /** The one that was chosen, where the repository holds several. */
  backup?: string;
  snapshot: SnapshotView;
}

function Trail({
  top,
  inside,
  enter,
}: {
  top: string;
  inside: string | undefined;
  enter: (folder?: string) => void;
}) {
  const base = top.replace(/\/$/, '');
  const parts = inside?.slice(base.length + 1).split('/') ?? [];
  return (
    <div class="row wrap tight grow" role="group" aria-label="Folder">
      <Button look="link" onClick={() => enter(undefined)}>
        All files
      </Button>
      {parts.map((part, index) => (
        <>
          <span class="muted">/</span>
          <Button look="link" onClick={() => enter([base, ...parts.slice(0, index + 1)].join('/'))}>
            <bdi>{part}</bdi>
          </Button>
        </>
      ))}
    </div>
  );
}

function FileRow({
  file,
  label,
  enter,
  ...viewing
}: Viewing & { file: SavedFile; label: string; enter: () => void }) {
  const { path, isFolder, size, modifiedAt } = file;
  return (
    <tr>
      <td>
        <span class="row">
          <Icon name={isFolder ? 'folder' : 'file'} tone={isFolder ? 'busy' : undefined} />
          {isFolder ? (
            <Button look="link" onClick={enter}>
              <bdi>{label}</bdi>
            </Button>
          ) : (
            <bdi>{label}</bdi>
          )}
        </span>
      </td>
      <td class="muted">{size || !isFolder ? describeSize(size) : ''}</td>
      <td class="muted">{modifiedAt && !isFolder ? dayAndTime(modifiedAt) : ''}</td>
      <td>
        <span class="row end">
          {!isFolder && (
            <Button
              look="link"
              aria-label={`Versions of ${nameOf(path)}`}
              onClick={() =>
                showDialog(<VersionsDialog source={viewing.source} path={path} backup={viewing.backup} />)
              }
            >
              Versions
            </Button>
          )}
          <Button
            look="link"
            aria-label={`Restore ${nameOf(path)}`}
            onClick={() => showDialog(<RestoreDialog {...viewing} path={path} />)}
          >
            Restore…
          </Button>
        </span>
      </td>
    </tr>
  );
}

function Files(viewing: Viewing) {
  const { source, snapshot } = viewing;
  const [inside, setInside] = useState<string>();
  const [typed, setTyped] = useState('');
  const [search, setSearch] = useState('');
  const box = useRef<HTMLInputElement>(null);
  const top = useRef('/');
  useEffect(() => {
    const timer = setTimeout(() => setSearch(typed.trim()), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const { value, error, progress } = useBackupQuery(
    'Reading the snapshot',
    (token) =>
      call('backups.files', { source, snapshot: snapshot.id, inside, search: search || undefined, token }),
    [snapshot.id, inside, search],
  );
  top.current = value?.top ?? top.current;
  function enter(folder?: string): void {
    setInside(folder);
    setTyped('');
    setSearch('');
  }
  const labelOf = ({ path }: SavedFile) => path.slice((inside ?? top.current).length).replace(/^\//, '');
  return (
    <>
      <div class="row">
        <Trail top={top.current} inside={inside} enter={enter} />
        <SearchBox
          label="Search by name"
          value={typed}
          onChange={setTyped}
          onKeyDown={() => undefined}
          input={box}
        />
      </div>
      <Failure error={error} />
      <Busy progress={progress} />
      {value?.files.length === 0 && (
        <p class="muted">{search ? 'No name here holds that.' : 'This folder is empty.'}</p>
      )}
      {Boolean(value?.files.length) && (
        <table class="table saved-files" aria-label="Files">
          <thead>
            <tr>
              <th>Name</th>
              <th>Size</th>
              <th>Changed</th>
              <th>Get it back</th>
            </tr>
          </thead>
          <tbody>
            {value?.files.map((file) => (
              <FileRow
                key={file.path}
                {...viewing}
                file={file}
                label={labelOf(file)}
                enter={() => enter(file.path)}
              />
            ))}
          </tbody>
        </table>
      )}
      {value && value.more > 0 && (
        <p class="muted">And {counted(value.more, 'more name')}. Search to find one.</p>
      )}
    </>
  );
}

/** A backup's snapshots by date, and the files in one. `version` changes when there may be new ones. */
export function BackupBrowser({ source, version }: { source: BackupSource; version?: unknown }) {
  const [picked, pick] = useState<{ backup?: string; id: string }>();
  const [all, setAll] = useState(false);
  const [tries, setTries] = useState(0);
  const backup = picked?.backup;
  const query = useBackupQuery(
    'Opening the backup',
    (token) => call('backups.snapshots', { source, backup, all, token }),
    [all, backup, version, tries],
  );
  // The files stay on screen while the list is read again.
  const last = useRef(query.value);
  const found = query.error ? undefined : (query.value ?? last.current);
  last.current = found;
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
              {found.backups > 1 && (
                <Button look="link" onClick={() => setAll(true)}>
                  All {found.backups} backups in this repository
                </Button>
              )}
            </span>
            <Button
              look="primary"
              onClick={() => showDialog(<RestoreDialog source={source} snapshot={snapshot} />)}
            >
              Restore all…
            </Button>
          </div>
          <Files source={source} backup={backup} snapshot={snapshot} />
        </>
      )}
    </div>
  );
}
