import { useState } from 'preact/hooks';
import type { BackupSource, SnapshotView } from '../../../main/kinds/backup/contract/views.js';
import type { Result } from '../../../main/contract/methods.js';
import type { RecipeQuestion } from '../../../main/contract/recipes.js';
import { call, request } from '../../lib/bridge.js';
import { counted, dayAndTime, quoted } from '../../lib/format.js';
import { attempt } from '../../lib/toasts.js';
import { QuestionField } from '../../recipes/question-field.js';
import { Failure, Warning } from '../../ui/controls.js';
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

export function RestoreDialog({ source, snapshot, path }: RestoreProps) {
  const [to, setTo] = useState('~');
  const { value, error, progress, start } = useLongCall<Result<'backups.restore'>>('Opening the backup');
  const title = path ? `Restore ${quoted(nameOf(path))}` : 'Restore all files';
  const order = { source, snapshot: snapshot.id, paths: path ? [path] : [], to, newFolder: true };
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
        {value.skipped > 0 && (
          <Warning
            text={`${counted(value.skipped, 'file')} did not fit: this disk takes two names for one.`}
          />
        )}
      </Dialog>
    );
  return (
    <Dialog
      title={title}
      dismiss={progress && 'Stop'}
      action={{
        label: 'Restore',
        disabled: Boolean(progress) || !to.trim(),
        run: () => start((token) => call('backups.restore', { ...order, token })),
      }}
    >
      <p>Snapshot: {dayAndTime(snapshot.at)}</p>
      {!snapshot.sound && <Warning text="This snapshot has far fewer files than the one before it." />}
      <div class="recipe">
        <QuestionField question={INTO} value={to} onChange={setTo} />
      </div>
      <Busy progress={progress} />
      <Failure error={error} />
    </Dialog>
  );
}
