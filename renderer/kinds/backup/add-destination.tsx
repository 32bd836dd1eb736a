import { useRef, useState } from 'preact/hooks';
import type { RecipeQuestion } from '../../../main/contract/recipes.js';
import { call } from '../../lib/bridge.js';
import { QuestionField } from '../../recipes/question-field.js';
import { Failure } from '../../ui/controls.js';
import { Dialog, showDialog } from '../../ui/dialog.js';
import type { ServerFieldProps } from '../kind.js';
import { ServerField } from './server-field.js';
import { SheetDialog } from './sheet.js';

const DISK: RecipeQuestion = { key: 'disk', label: 'A disk or folder', type: 'target' };
const SERVER: RecipeQuestion = { key: 'server', label: 'Or a server', type: 'server' };
const NAME: RecipeQuestion = {
  key: 'name',
  label: 'Name',
  type: 'text',
  hint: "Leave it empty for its disk's or its server's name.",
};

export function AddDestinationDialog({ id }: { id: number }) {
  const [disk, setDisk] = useState('');
  const [name, setName] = useState('');
  const [error, setError] = useState<unknown>();
  const testServer = useRef<ServerFieldProps['test']['current']>(undefined);
  async function add(): Promise<void> {
    setError(undefined);
    const server = await testServer.current?.();
    if (server === null) return;
    if (Boolean(server) === Boolean(disk.trim())) return setError('choose either a disk or a server');
    await call('backups.addDestination', { job: id, name, ...(server ?? { place: disk }) }).then(
      () => showDialog(<SheetDialog id={id} lead="The destination is added, so this is your new sheet." />),
      setError,
    );
  }
  return (
    <Dialog title="Add a destination" action={{ label: 'Add it', run: add }}>
      <p class="muted">
        It gets a backup of its own, with the same password, whenever it is due and in reach.
      </p>
      <div class="recipe">
        <QuestionField question={DISK} value={disk} onChange={setDisk} />
        <ServerField question={SERVER} test={testServer} />
        <QuestionField question={NAME} value={name} onChange={setName} />
      </div>
      <Failure error={error} />
    </Dialog>
  );
}
