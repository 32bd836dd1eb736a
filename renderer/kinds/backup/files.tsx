import { useEffect, useRef, useState } from 'preact/hooks';
import { describeSize } from '../../../main/base/units.js';
import type { BackupSource, SavedFile, SnapshotView } from '../../../main/kinds/backup/contract/views.js';
import { call } from '../../lib/bridge.js';
import { counted, dayAndTime } from '../../lib/format.js';
import { Button, Failure, SearchBox } from '../../ui/controls.js';
import { showDialog } from '../../ui/dialog.js';
import { Icon } from '../../ui/icon.js';
import { Busy } from './busy.js';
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
  isGone,
  enter,
  ...viewing
}: Viewing & { file: SavedFile; label: string; isGone: boolean; enter: () => void }) {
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
          {isGone && <span class="muted">gone; last saved {dayAndTime(viewing.snapshot.at)}</span>}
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

/** A folder of one snapshot, or what a search has found in `all` of them. */
export function Files({
  all,
  pick,
  ...viewing
}: Viewing & { all: SnapshotView[]; pick: (id: string) => void }) {
  const { source, backup, snapshot } = viewing;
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
      call('backups.files', {
        source,
        backup,
        inside,
        token,
        ...(search ? { search } : { snapshot: snapshot.id }),
      }),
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
        <p class="muted">{search ? 'No name here holds that, in any snapshot.' : 'This folder is empty.'}</p>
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
                snapshot={all.find(({ id }) => id === file.snapshot) ?? snapshot}
                file={file}
                label={labelOf(file)}
                isGone={file.snapshot !== undefined && file.snapshot !== value.snapshot}
                enter={() => {
                  if (file.snapshot) pick(file.snapshot);
                  enter(file.path);
                }}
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
