import type { JobView } from '../../main/contract/views.js';
import { call, request } from '../lib/bridge.js';
import { attempt } from '../lib/toasts.js';
import { Button } from '../ui/controls.js';
import { Dialog, closeDialog } from '../ui/dialog.js';

/** Stands before the editor, since the file would take a change back. */
export function LinkedDialog({ job, onDetached }: { job: JobView; onDetached: () => Promise<void> }) {
  const open = () => {
    closeDialog();
    attempt(request('open-linked', job.source ?? ''));
  };
  const detach = () => attempt(call('links.detach', { job: job.id }).finally(closeDialog).then(onDetached));
  return (
    <Dialog title="This job follows a file" size="small" action={{ label: 'Open the file', run: open }}>
      <p>
        Change it in <code>{job.source}</code>, and Lull follows.
      </p>
      <p class="muted">Or detach it. It is then yours to edit here, and the file no longer changes it.</p>
      <p>
        <Button onClick={detach}>Detach and edit</Button>
      </p>
    </Dialog>
  );
}
