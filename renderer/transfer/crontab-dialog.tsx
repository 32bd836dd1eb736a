import { useState } from 'preact/hooks';
import type { PlannedImport } from '../../main/contract/imports.js';
import { call, request } from '../lib/bridge.js';
import { counted } from '../lib/format.js';
import { go } from '../lib/navigation.js';
import { say } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button, Check, Failure, Warning } from '../ui/controls.js';
import { Dialog } from '../ui/dialog.js';
import { offerOf } from './import-dialog.js';
import { ImportTable } from './import-table.js';

const MAX_WARNINGS = 20;

const countNew = (imports: PlannedImport[]): number => imports.filter(({ isNew }) => isNew).length;

export function CrontabDialog() {
  // Undefined stands for the user's own crontab, which is read only when they ask.
  const [text, setText] = useState<string | undefined>('');
  const [system, setSystem] = useState(false);
  const [error, setError] = useState<unknown>(null);
  const hasUsers = system && text !== undefined;
  const source = text === undefined ? { format: 'crontab' as const } : { crontab: { text, hasUsers } };
  const plan = useLive(
    async () => (text === '' ? null : offerOf(await call('import.scan', source))),
    [text, system],
    { on: [] },
  );
  const offer = plan.error ? null : plan.value;
  const imports = offer?.imports ?? [];
  const added = countNew(imports);
  const warnings = [
    ...(offer?.warnings ?? []),
    ...imports.flatMap(({ job, warnings: own }) => own.map((warning) => `${job.name}: ${warning}`)),
  ];

  async function openFile(): Promise<void> {
    const content = await request('choose-crontab');
    setError(null);
    if (content !== null) setText(content);
  }
  async function importAll(): Promise<void> {
    const { found } = await call('import.scan', source);
    const result = await call('import.add', { found });
    say({ text: `Imported ${counted(countNew(result.imports), 'job')}, paused` });
    go({ screen: 'jobs' });
  }

  const label = added ? `Import ${counted(added, 'job')}` : 'Import';
  return (
    <Dialog
      title="Import a crontab"
      action={{ label, disabled: !added, run: () => importAll().catch(setError) }}
    >
      <div class="row wrap">
        <Button onClick={() => setText(undefined)}>Read my crontab</Button>
        <Button onClick={() => void openFile().catch(setError)}>Open a file…</Button>
        <span class="grow" />
        <Check checked={hasUsers} disabled={text === undefined} onChange={setSystem}>
          It has a user column, like /etc/crontab
        </Check>
      </div>
      <textarea
        class="crontab"
        aria-label="Crontab lines"
        placeholder={
          text === undefined
            ? 'Showing your own crontab. Paste lines here to import those instead.'
            : 'Or paste its lines here'
        }
        wrap="off"
        value={text ?? ''}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <Failure error={error ?? plan.error} />
      {warnings.slice(0, MAX_WARNINGS).map((warning) => (
        <Warning text={warning} />
      ))}
      {imports.length > 0 && (
        <ImportTable
          heading="When"
          count={imports.length}
          rows={imports.map(({ job: { name, cron, command = '' }, isNew }) => [
            name,
            isNew ? (cron ?? 'At login') : 'In Lull already',
            [command].flat().join(' '),
          ])}
        />
      )}
      {offer && !added && <p>{imports.length ? 'All of these are in Lull already.' : 'It holds no jobs.'}</p>}
      <p class="muted">
        The jobs arrive paused, and your crontab is not changed. Before you resume one, put a <code>#</code>{' '}
        in front of its line with <code>crontab -e</code>, or it will run twice.
      </p>
    </Dialog>
  );
}
