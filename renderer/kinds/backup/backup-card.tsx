import type { Result } from '../../../main/contract/methods.js';
import type { JobDetail } from '../../../main/contract/views.js';
import type { BackupView } from '../../../main/kinds/backup/status.js';
import {
  CONVERSION_OFFER,
  SHARES_DISK,
  describeHolding,
  describeProof,
} from '../../../main/kinds/backup/words.js';
import { titleOf } from '../../../main/words/actions.js';
import { call } from '../../lib/bridge.js';
import { sentence } from '../../lib/format.js';
import { attempt } from '../../lib/toasts.js';
import { useLive } from '../../lib/use-live.js';
import { Button, Card, Failure, Warning } from '../../ui/controls.js';
import { Dialog, showDialog } from '../../ui/dialog.js';
import { Icon } from '../../ui/icon.js';
import { Busy } from './busy.js';
import { LeftOutList } from './left-out.js';
import { SizePlot } from './size-plot.js';
import { useLongCall } from './use-long-call.js';

export function SheetDialog({ id, step }: { id: number; step?: string }) {
  const { value, error } = useLive(() => call('backups.sheet', { job: id, step }), [id, step], { on: [] });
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

interface CardProps {
  job: JobDetail;
  now: number;
  openFiles: () => void;
}

/** Where a backup is, how much it holds, and when it was last proven to restore. */
function BackupCard({ job, backup, now, openFiles }: CardProps & { backup: BackupView }) {
  const { verifiedAt, fault, sharesDisk } = backup;
  const step = backup.step ?? undefined;
  const proof = useLongCall<Result<'backups.verify'>>('Opening the backup', { outlivesScreen: true });
  const isLost = job.problems.some((one) => one.code === 'repository-lost' && one.step === step);
  const isProven = verifiedAt && !fault && !isLost;
  const isProving = job.operations.some(({ name }) => name === 'verify');
  return (
    <Card title={step ? `Backup: ${step}` : 'Backup'} aside={backup.with}>
      <p>
        <code>{backup.to}</code>
        <span class="muted"> · {describeHolding(backup) ?? 'nothing has been backed up yet'}</span>
      </p>
      <p class="item">
        <Icon name={isProven ? 'succeeded' : 'unknown'} tone={isProven ? 'good' : 'plain'} />
        <span>{describeProof(verifiedAt, now)}</span>
      </p>
      <Failure error={fault ?? proof.error} />
      {sharesDisk && <Warning text={SHARES_DISK} />}
      <SizePlot sizes={backup.sizes} />
      <LeftOutList {...backup} />
      <Busy progress={proof.progress} />
      {proof.value && !fault && (
        <p class="muted" role="status">
          {sentence(proof.value.message)}.
        </p>
      )}
      <div class="row wrap">
        <Button onClick={openFiles}>{titleOf('restore', job)}</Button>
        {proof.progress ? (
          <Button onClick={proof.stop}>Stop</Button>
        ) : (
          <Button
            disabled={isProving}
            onClick={() => proof.start((token) => call('backups.verify', { job: job.id, step, token }))}
          >
            {titleOf('verify', job)}
          </Button>
        )}
        <Button onClick={() => showDialog(<SheetDialog id={job.id} step={step} />)}>
          {titleOf('sheet', job)}
        </Button>
      </div>
    </Card>
  );
}

export function BackupCards(props: CardProps) {
  const { id, backups, convertible } = props.job;
  if (convertible)
    return (
      <Card title="This could be a backup job">
        <p>{CONVERSION_OFFER}</p>
        <div class="row">
          <Button onClick={() => attempt(call('backups.convert', { job: id }))}>Convert it</Button>
        </div>
      </Card>
    );
  return (
    <>
      {backups.map((backup) => (
        <BackupCard key={backup.step} {...props} backup={backup} />
      ))}
    </>
  );
}
