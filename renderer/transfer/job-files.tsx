import { useState } from 'preact/hooks';
import type { ImportPreview } from '../../main/contract/channels.js';
import { request } from '../lib/bridge.js';
import { counted } from '../lib/format.js';
import { go } from '../lib/navigation.js';
import { say } from '../lib/toasts.js';
import { Failure, Warning } from '../ui/controls.js';
import { Dialog, showDialog } from '../ui/dialog.js';
import { ImportTable } from './import-table.js';

function JobFileDialog({ preview: { file, count, jobs, warnings } }: { preview: ImportPreview }) {
  const [error, setError] = useState<unknown>(null);
  async function apply(): Promise<void> {
    say({ text: `Imported ${counted(await request('apply-job-file'), 'job')}` });
    go({ screen: 'jobs' });
  }
  return (
    <Dialog
      title="Import a job file"
      action={{
        label: `Import ${counted(count, 'job')}`,
        disabled: !count,
        run: () => apply().catch(setError),
      }}
    >
      <p>
        <code>{file}</code>
      </p>
      <p class="muted">A job whose name exists is updated in place. Those that are due start at once.</p>
      {warnings.map((warning) => (
        <Warning text={warning} />
      ))}
      <ImportTable
        heading="Will be"
        count={count}
        rows={jobs.map(({ name, change, work }) => [name, change, work])}
      />
      <Failure error={error} />
    </Dialog>
  );
}

export async function importJobFile(): Promise<void> {
  const preview = await request('choose-job-file');
  if (preview) showDialog(<JobFileDialog preview={preview} />);
}

/** No ids means all jobs. */
export async function exportJobs(ids: number[]): Promise<void> {
  const written = await request('export-jobs', ids);
  if (written) say({ text: `Exported ${counted(written.count, 'job')} to ${written.file}` });
}
