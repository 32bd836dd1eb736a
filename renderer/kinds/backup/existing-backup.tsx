import { useEffect, useState } from 'preact/hooks';
import type { BackupSource } from '../../../main/kinds/backup/contract/views.js';
import type { Answers, RecipeQuestion } from '../../../main/contract/recipes.js';
import { call } from '../../lib/bridge.js';
import { useCommands } from '../../lib/commands.js';
import { go, goBack } from '../../lib/navigation.js';
import { QuestionField } from '../../recipes/question-field.js';
import { Failure, IconButton } from '../../ui/controls.js';
import { Dialog } from '../../ui/dialog.js';
import { BackupBrowser } from './browser.js';
import { Busy } from './busy.js';
import { useLongCall } from './use-long-call.js';
import { isRemote } from '../../../main/kinds/backup/places.js';
import { keyQuestionsOf, withKeys } from '../../../main/kinds/backup/words/server-form.js';
import { useServerTest } from './server-test.js';

const PLACE: RecipeQuestion = {
  key: 'repository',
  label: 'It is in',
  type: 'target',
  isOnlyRead: true,
  hint: 'A disk, a folder, or the place of a server as your recovery sheet has it',
};
const PASSWORD: RecipeQuestion = {
  key: 'password',
  label: 'Password',
  type: 'password',
  hint: 'Lull stores it only if you bring your jobs back too.',
};

/** Asks where a restic or borg repository is, and opens it. */
export function ExistingBackupDialog() {
  const [repository, setRepository] = useState('');
  const [password, setPassword] = useState('');
  const [keys, setKeys] = useState<Answers>({});
  const { value, error, progress, start } = useLongCall<BackupSource>('Opening the backup');
  const place = repository.trim();
  const { test, view, isBusy } = useServerTest(withKeys(place, keys), () => void open());
  useEffect(() => value && openRestorePage(value, place), [value]);
  async function open(): Promise<void> {
    const server = isRemote(place) ? await test() : undefined;
    if (server === null) return;
    const source = { repository: place, password, env: server?.env };
    start((token) => call('backups.snapshots', { source, token }).then(() => source));
  }
  return (
    <Dialog
      title="I already have a backup"
      action={{ label: 'Open it', disabled: Boolean(progress) || isBusy || !place || !password, run: open }}
    >
      <p class="muted">Get files back from a restic or borg repository, whatever has made it.</p>
      <div class="recipe">
        <QuestionField question={PLACE} value={repository} onChange={setRepository} />
        {keyQuestionsOf(place).map((one) => (
          <QuestionField
            key={one.key}
            question={one}
            value={keys[one.key] ?? ''}
            onChange={(typed) => setKeys({ ...keys, [one.key]: typed })}
          />
        ))}
        <QuestionField question={PASSWORD} value={password} onChange={setPassword} />
      </div>
      {!error && view}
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
