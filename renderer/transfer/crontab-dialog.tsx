import { useState } from 'preact/hooks';
import { call, request } from '../lib/bridge.js';
import { counted } from '../lib/format.js';
import { go } from '../lib/navigation.js';
import { say } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button, Check, Failure, Warning } from '../ui/controls.js';
import { Dialog } from '../ui/dialog.js';
import { ImportTable } from './import-table.js';

const MAX_WARNINGS = 20;

export function CrontabDialog() {
  // Undefined stands for the user's own crontab, which is read only when they ask.
  const [text, setText] = useState<string | undefined>('');
  const [system, setSystem] = useState(false);
  const [error, setError] = useState<unknown>(null);
  const source = { text, system: system && text !== undefined };
  const plan = useLive(
    async () => (text === '' ? null : call('crontab.import', { ...source, dryRun: true })),
    [text, system],
    { on: [] },
  );
  const found = plan.error ? null : plan.value;

  async function openFile(): Promise<void> {
    const content = await request('choose-crontab');
    setError(null);
    if (content !== null) setText(content);
  }
  async function importAll(): Promise<void> {
    const { added } = await call('crontab.import', source);
    say({ text: `Imported ${counted(added, 'job')}, paused` });
    go({ screen: 'jobs' });
  }

  const label = found?.added ? `Import ${counted(found.added, 'job')}` : 'Import';
  return (
    <Dialog
      title="Import a crontab"
      action={{ label, disabled: !found?.added, run: () => importAll().catch(setError) }}
    >
      <div class="row wrap">
        <Button onClick={() => setText(undefined)}>Read my crontab</Button>
        <Button onClick={() => void openFile().catch(setError)}>Open a file…</Button>
        <span class="grow" />
        <Check checked={source.system} disabled={text === undefined} onChange={setSystem}>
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
      {found?.warnings.slice(0, MAX_WARNINGS).map((warning) => (
        <Warning text={warning} />
      ))}
      {found && found.jobs.length > 0 && (
        <ImportTable
          heading="When"
          count={found.jobs.length}
          rows={found.jobs.map(({ name, cron, command = '' }) => [
            name,
            cron ?? 'At login',
            [command].flat().join(' '),
          ])}
        />
      )}
      {found?.added === 0 && (
        <p>{found.jobs.length ? 'All of these are in Lull already.' : 'It holds no jobs.'}</p>
      )}
      <p class="muted">
        The jobs arrive paused, and your crontab is not changed. Before you resume one, put a <code>#</code>{' '}
        in front of its line with <code>crontab -e</code>, or it will run twice.
      </p>
    </Dialog>
  );
}
