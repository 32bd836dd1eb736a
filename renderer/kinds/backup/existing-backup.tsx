import { useEffect, useState } from 'preact/hooks';
import type { BackupSource } from '../../../main/kinds/backup/contract/views.js';
import type { RecipeQuestion } from '../../../main/contract/recipes.js';
import { call } from '../../lib/bridge.js';
import { useCommands } from '../../lib/commands.js';
import { go, goBack } from '../../lib/navigation.js';
import { QuestionField } from '../../recipes/question-field.js';
import { Failure, IconButton } from '../../ui/controls.js';
import { Dialog } from '../../ui/dialog.js';
import { BackupBrowser } from './browser.js';
import { Busy } from './busy.js';
import { useLongCall } from './use-long-call.js';

const PLACE: RecipeQuestion = {
  key: 'repository',
  label: 'It is in',
  type: 'target',
  hint: 'A disk, a folder, or a server like sftp:nas:/backups/laptop',
};
const PASSWORD: RecipeQuestion = {
  key: 'password',
  label: 'Password',
  type: 'password',
  hint: 'Lull uses it for now, and does not store it.',
};

/** Asks where a restic or borg repository is, and opens it. */
export function ExistingBackupDialog() {
  const [repository, setRepository] = useState('');
  const [password, setPassword] = useState('');
  const { value, error, progress, start } = useLongCall<BackupSource>('Opening the backup');
  const source = { repository: repository.trim(), password };
  useEffect(() => value && openRestorePage(value, source.repository), [value]);
  const open = () => start((token) => call('backups.snapshots', { source, token }).then(() => source));
  return (
    <Dialog
      title="I already have a backup"
      action={{ label: 'Open it', disabled: Boolean(progress) || !source.repository || !password, run: open }}
    >
      <p class="muted">Get files back from a restic or borg repository, whatever has made it.</p>
      <div class="recipe">
        <QuestionField question={PLACE} value={repository} onChange={setRepository} />
        <QuestionField question={PASSWORD} value={password} onChange={setPassword} />
      </div>
      <Busy progress={progress} />
      <Failure error={error} />
    </Dialog>
  );
}

export const openRestorePage = (source: BackupSource, title: string): void =>
  go({ screen: 'page', content: <RestorePage source={source} title={title} /> });

function RestorePage({ source, title }: { source: BackupSource; title: string }) {
  useCommands({ back: goBack });
  return (
    <>
      <div class="toolbar ruled">
        <IconButton icon="back" label="Back" onClick={goBack} />
        <h1>Get files back</h1>
        <bdi class="muted clip">{title}</bdi>
      </div>
      <BackupBrowser source={source} />
    </>
  );
}
