import {
  CONVERSION_OFFER,
  SHARES_DISK,
  describeHolding,
  describeProof,
} from '../../../main/kinds/backup/words.js';
import type { Result } from '../../../main/contract/methods.js';
import type { JobDetail } from '../../../main/contract/views.js';
import { call } from '../../lib/bridge.js';
import { counted, sentence } from '../../lib/format.js';
import { attempt } from '../../lib/toasts.js';
import { useLive } from '../../lib/use-live.js';
import { Button, Card, Failure, Warning } from '../../ui/controls.js';
import { Dialog, closeDialog, showDialog } from '../../ui/dialog.js';
import { Icon } from '../../ui/icon.js';
import { Busy } from './busy.js';
import { useLongCall } from './use-long-call.js';

export function SheetDialog({ id }: { id: number }) {
  const { value, error } = useLive(() => call('backups.sheet', { job: id }), [id], { on: [] });
  return (
    <Dialog
      title="Recovery sheet"
      dismiss="Close"
      action={{ label: 'Print…', disabled: !value, run: () => window.print() }}
    >
      <Failure error={error} />
      <pre class="sheet" tabIndex={0}>
        {value?.text}
      </pre>
    </Dialog>
  );
}

function NewRepositoryDialog({ id }: { id: number }) {
  const run = () => attempt(call('backups.accept', { job: id, newRepository: true }).then(closeDialog));
  return (
    <Dialog size="small" title="Go on without the old repository?" action={{ label: 'Go on', run }}>
      <p>
        The next run uses the repository that is there now, or makes one. The earlier snapshots are not in it.
      </p>
    </Dialog>
  );
}

/** Where a backup is, how much it holds, and when it was last proven to restore. */
export function BackupCard({ job, now, openFiles }: { job: JobDetail; now: number; openFiles: () => void }) {
  const { id, backup, verifiedAt, definition, lastResult } = job;
  const proof = useLongCall<Result<'backups.verify'>>('Opening the backup');
  if (job.convertible)
    return (
      <Card title="This could be a backup job">
        <p>{CONVERSION_OFFER}</p>
        <div class="row">
          <Button onClick={() => attempt(call('backups.convert', { job: id }))}>Convert it</Button>
        </div>
      </Card>
    );
  if (!backup) return null;
  const { fault, shrunk, sharesDisk } = backup;
  const isLost = lastResult?.result === 'failed' && lastResult.message?.includes('--new-repository');
  const isProven = verifiedAt && !fault && !isLost;
  return (
    <Card title="Backup" aside={definition.backup?.with}>
      <p>
        <code>{definition.backup?.to}</code>
        <span class="muted"> · {describeHolding(backup) ?? 'nothing has been backed up yet'}</span>
      </p>
      <p class="item">
        <Icon name={isProven ? 'succeeded' : 'unknown'} tone={isProven ? 'good' : 'plain'} />
        <span>{describeProof(verifiedAt, now)}</span>
      </p>
      <Failure error={fault ?? proof.error} />
      {shrunk && (
        <Warning
          text={`The source has shrunk from ${counted(shrunk.from, 'file')} to ${shrunk.to}. Until that is put right or accepted, all snapshots are kept.`}
        />
      )}
      {sharesDisk && <Warning text={SHARES_DISK} />}
      <Busy progress={proof.progress} />
      {proof.value && !fault && (
        <p class="muted" role="status">
          {sentence(proof.value.message)}.
        </p>
      )}
      <div class="row wrap">
        <Button onClick={openFiles}>Get files back</Button>
        {proof.progress ? (
          <Button onClick={proof.stop}>Stop</Button>
        ) : (
          <Button onClick={() => proof.start((token) => call('backups.verify', { job: id, token }))}>
            Prove it now
          </Button>
        )}
        <Button onClick={() => showDialog(<SheetDialog id={id} />)}>Recovery sheet…</Button>
        {shrunk && (
          <Button onClick={() => attempt(call('backups.accept', { job: id }))}>
            Accept the smaller source
          </Button>
        )}
        {isLost && (
          <Button onClick={() => showDialog(<NewRepositoryDialog id={id} />)}>Use a new repository…</Button>
        )}
      </div>
    </Card>
  );
}
