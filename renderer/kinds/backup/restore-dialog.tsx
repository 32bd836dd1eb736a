import { useState } from 'preact/hooks';
import type { RecipeQuestion } from '../../../main/contract/recipes.js';
import type { BackupSource, Restored, SnapshotView } from '../../../main/kinds/backup/contract/views.js';
import {
  describeDoubt,
  describeLinksLeftOut,
  describePutBack,
} from '../../../main/kinds/backup/words/index.js';
import { call, request } from '../../lib/bridge.js';
import { counted, dayAndTime, quoted } from '../../lib/format.js';
import { attempt } from '../../lib/toasts.js';
import { QuestionField } from '../../recipes/question-field.js';
import { Check, Failure, Warning } from '../../ui/controls.js';
import { Dialog } from '../../ui/dialog.js';
import { Busy } from './busy.js';
import { useLongCall } from './use-long-call.js';

const INTO: RecipeQuestion = {
  key: 'to',
  label: 'Into',
  type: 'folder',
  hint: 'Lull makes a new folder there, so nothing is overwritten.',
};

export const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

interface RestoreProps {
  source: BackupSource;
  snapshot: SnapshotView;
  /** Without it, all of the snapshot. */
  path?: string;
}

const NAMED = 5;

export function PutBack({ result }: { result: Restored }) {
  return (
    <>
      <p role="status">{describePutBack(result)}.</p>
      {result.linksLeftOut > 0 && <Warning text={describeLinksLeftOut(result.linksLeftOut)} />}
      <ul class="left-out">
        {[...result.keptPaths, ...result.skippedPaths].slice(0, NAMED).map((file) => (
          <li key={file}>
            <code>{file}</code>
          </li>
        ))}
      </ul>
      {result.keptBeside + result.skipped > NAMED && <p class="muted">The restore's log names the others.</p>}
    </>
  );
}

export function RestoreDialog({ source, snapshot, path }: RestoreProps) {
  const [to, setTo] = useState('~');
  const [inPlace, setInPlace] = useState(false);
  const { value, error, progress, start } = useLongCall<Restored>('Opening the backup');
  const title = path ? `Restore ${quoted(nameOf(path))}` : 'Restore all files';
  const order = {
    source,
    snapshot: snapshot.id,
    paths: path ? [path] : [],
    ...(inPlace ? { inPlace } : { to, newFolder: true }),
  };
  const doubt = describeDoubt(snapshot);
  if (value && inPlace)
    return (
      <Dialog title={title}>
        <PutBack result={value} />
      </Dialog>
    );
  if (value)
    return (
      <Dialog
        title={title}
        dismiss="Close"
        action={{ label: 'Open the folder', run: () => attempt(request('open-restored', value.to)) }}
      >
        <p role="status">
          Restored {counted(value.files, 'file')} into <code>{value.to}</code>
        </p>
        {value.linksLeftOut > 0 && <Warning text={describeLinksLeftOut(value.linksLeftOut)} />}
        {value.skipped > 0 && (
          <Warning
            text={`${counted(value.skipped, 'file')} did not fit, since this disk takes two names for one: ${value.skippedPaths.slice(0, NAMED).join(', ')}`}
          />
        )}
      </Dialog>
    );
  return (
    <Dialog
      title={title}
      dismiss={progress && 'Stop'}
      ignoresEscape={Boolean(progress)}
      action={{
        label: 'Restore',
        disabled: Boolean(progress) || !(inPlace || to.trim()),
        run: () => start((token) => call('backups.restore', { ...order, token })),
      }}
    >
      <p>Snapshot: {dayAndTime(snapshot.at)}</p>
      {doubt && <Warning text={`This snapshot is in doubt: ${doubt}.`} />}
      {path && (
        <Check checked={inPlace} disabled={Boolean(progress)} onChange={setInPlace}>
          Put it back where it was. A file that differs is kept beside it.
        </Check>
      )}
      {!inPlace && (
        <div class="recipe">
          <QuestionField question={INTO} value={to} onChange={setTo} />
        </div>
      )}
      <Busy progress={progress} />
      <Failure error={error} />
    </Dialog>
  );
}
