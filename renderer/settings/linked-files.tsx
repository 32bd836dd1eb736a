import { useState } from 'preact/hooks';
import type { LinkView } from '../../main/contract/job-files.js';
import type { Result } from '../../main/contract/methods.js';
import { call, request } from '../lib/bridge.js';
import { counted, quoted } from '../lib/format.js';
import { attempt, say } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { ImportTable } from '../transfer/import-table.js';
import { Button, Card, Check, Failure, Warning } from '../ui/controls.js';
import { Dialog, closeDialog, showDialog } from '../ui/dialog.js';

const PREVIEWED = 200;

function LinkDialog({ path, plan }: { path: string; plan: Result<'links.add'> }) {
  const [error, setError] = useState<unknown>(null);
  async function link(): Promise<void> {
    await call('links.add', { path });
    closeDialog();
    say({ text: `Linked ${path}` });
  }
  const rows = [
    ...plan.orphans.map((name): [string, string, string] => [name, 'retired', 'No longer in the file']),
    ...plan.jobs.map(({ name, change, reason }): [string, string, string] => [name, change, reason]),
    ...plan.leftOut.map(({ name, reason }): [string, string, string] => [name, 'left out', reason]),
  ];
  return (
    <Dialog title="Link job files" action={{ label: 'Link', run: () => link().catch(setError) }}>
      <p>
        <code>{path}</code>
      </p>
      <p class="muted">
        From now on Lull keeps these jobs to what is written there. Those that are due start at once.
      </p>
      {plan.warnings.slice(0, PREVIEWED).map((warning) => (
        <Warning text={warning} />
      ))}
      <ImportTable heading="Will be" notes="State" count={rows.length} rows={rows} />
      <Failure error={error} />
    </Dialog>
  );
}

function UnlinkDialog({ link: { path, jobs } }: { link: LinkView }) {
  const [prune, setPrune] = useState(false);
  const run = () => attempt(call('links.remove', { path, prune }).finally(closeDialog));
  return (
    <Dialog title="Unlink?" size="small" action={{ label: 'Unlink', run }}>
      <p>
        Lull will no longer follow <code>{path}</code>.
      </p>
      <Check checked={prune} onChange={setPrune}>
        Also retire its {counted(jobs, 'job')}
      </Check>
    </Dialog>
  );
}

function Link({ link }: { link: LinkView }) {
  const { path, files, jobs, detached, faults } = link;
  const opened = faults.find(({ line }) => line)?.file ?? path;
  return (
    <div class="setting linked-file">
      <div class="grow">
        <code>{path}</code>
        <p class="muted small">
          {counted(jobs, 'job')}
          {!files.includes(path) && ` from ${counted(files.length, 'file')}`}
          {faults.length > 0 && ', as last read'}
          {detached.length > 0 && `. Detached: ${detached.map(quoted).join(', ')}`}
        </p>
        {faults.map(({ message }) => (
          <Failure error={message} />
        ))}
      </div>
      <Button aria-label={`Open ${opened}`} onClick={() => attempt(request('open-linked', opened))}>
        Open
      </Button>
      <Button aria-label={`Unlink ${path}`} onClick={() => showDialog(<UnlinkDialog link={link} />)}>
        Unlink
      </Button>
    </div>
  );
}

export function LinkedFiles() {
  const { value, error } = useLive(() => call('links.list', {}), [], { on: ['status'] });
  const [refusal, setRefusal] = useState<unknown>(null);
  async function choose(kind: 'file' | 'folder'): Promise<void> {
    setRefusal(null);
    const path = await request('choose-path', kind);
    if (path) showDialog(<LinkDialog path={path} plan={await call('links.add', { path, dryRun: true })} />);
  }
  return (
    <Card title="Linked files">
      <p class="muted">
        Lull keeps to a linked job file, such as one in your dotfiles. A job that leaves the file is retired,
        with its history kept.
      </p>
      {value?.links.map((link) => (
        <Link key={link.path} link={link} />
      ))}
      <div class="row wrap">
        <Button onClick={() => void choose('file').catch(setRefusal)}>Link a file…</Button>
        <Button onClick={() => void choose('folder').catch(setRefusal)}>Link a folder…</Button>
      </div>
      <Failure error={refusal ?? error} />
    </Card>
  );
}
