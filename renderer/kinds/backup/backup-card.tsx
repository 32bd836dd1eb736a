import type { Result } from '../../../main/contract/methods.js';
import type { JobDetail } from '../../../main/contract/views.js';
import type { BackupView, DestinationView } from '../../../main/kinds/backup/status.js';
import {
  CONVERSION_OFFER,
  NO_SHEET,
  SHARES_DISK,
  describeCopies,
  describeFreshness,
  describeHolding,
  describeProof,
  freshestOf,
} from '../../../main/kinds/backup/words/index.js';
import { titleOf } from '../../../main/words/actions.js';
import { call } from '../../lib/bridge.js';
import { sentence } from '../../lib/format.js';
import { attempt } from '../../lib/toasts.js';
import { Button, Card, Failure, Warning } from '../../ui/controls.js';
import { showDialog } from '../../ui/dialog.js';
import { Icon } from '../../ui/icon.js';
import { Busy } from './busy.js';
import { LeftOutList } from './left-out.js';
import { SizePlot } from './size-plot.js';
import { useLongCall } from './use-long-call.js';
import { AddDestinationDialog } from './add-destination.js';
import { SheetDialog } from './sheet.js';

interface CardProps {
  job: JobDetail;
  now: number;
  openFiles: () => void;
}

interface Served {
  backup: BackupView;
  view: DestinationView;
}

const TONES = { failing: 'bad', overdue: 'held', warning: 'held', good: 'good' } as const;

/** Where one copy is, how it stands, and when it was last proven to restore. */
function Destination({ job, backup, view, now }: Pick<CardProps, 'job' | 'now'> & Served) {
  const { verifiedAt, fault, sharesDisk } = backup;
  const source = {
    job: job.id,
    step: backup.step ?? undefined,
    destination: backup.destination ?? undefined,
  };
  const proof = useLongCall<Result<'backups.verify'>>('Opening the backup', { outlivesScreen: true });
  const isLost = job.problems.some(
    (one) =>
      one.code === 'repository-lost' && one.step === source.step && one.destination === source.destination,
  );
  const isProven = verifiedAt && !fault && !isLost;
  const isProving = job.operations.some(({ name }) => name === 'verify');
  const title = titleOf('verify', job);
  const holding =
    describeHolding(backup) ?? (view.copies.length ? undefined : 'nothing has been backed up yet');
  return (
    <li class="destination" aria-label={view.name}>
      {backup.destination && (
        <p class="item">
          <Icon
            name={view.health === 'good' ? 'backup' : 'warning'}
            tone={view.lastSuccessAt || view.health !== 'good' ? TONES[view.health] : 'plain'}
          />
          <strong>
            <bdi>{view.name}</bdi>
          </strong>
          <span class="muted">{describeFreshness(view, now)}</span>
        </p>
      )}
      {backup.destination && (view.progress ? <Busy progress={view.progress} /> : <p>{view.reason}</p>)}
      <p>
        <code>{backup.to}</code>
        {holding && <span class="muted"> · {holding}</span>}
      </p>
      <div class="row wrap">
        <p class="item grow">
          <Icon name={isProven ? 'succeeded' : 'unknown'} tone={isProven ? 'good' : 'plain'} />
          <span>{describeProof(verifiedAt, now)}</span>
        </p>
        {proof.progress ? (
          <Button onClick={proof.stop}>Stop</Button>
        ) : (
          <Button
            aria-label={backup.destination ? `${title}: ${view.name}` : undefined}
            disabled={isProving}
            onClick={() => proof.start((token) => call('backups.verify', { ...source, token }))}
          >
            {title}
          </Button>
        )}
      </div>
      <Failure error={fault ?? proof.error} />
      {sharesDisk && <Warning text={SHARES_DISK} />}
      <Busy progress={proof.progress} />
      {proof.value && !fault && (
        <p class="muted" role="status">
          {sentence(proof.value.message)}.
        </p>
      )}
    </li>
  );
}

/** The backup of a job, a step or a hook, with a row for each destination. */
function BackupCard({ job, all, now, openFiles }: CardProps & { all: Served[] }) {
  const freshest = freshestOf(all.map(({ backup }) => backup));
  const step = freshest?.step ?? undefined;
  return (
    <Card
      title={step ? `Backup: ${step}` : 'Backup'}
      aside={[...new Set(all.map(({ backup }) => backup.with))].join(', ')}
    >
      <p>
        {describeCopies(
          all.map(({ view }) => view),
          now,
        )}
      </p>
      <ul class="destinations" aria-label="Destinations">
        {all.map((one) => (
          <Destination key={one.backup.to} job={job} now={now} {...one} />
        ))}
      </ul>
      {freshest && <SizePlot sizes={freshest.sizes} />}
      {freshest && <LeftOutList {...freshest} />}
      {!all.some(({ backup }) => backup.hasSheet) && <p class="muted">{NO_SHEET}.</p>}
      <div class="row wrap">
        <Button onClick={openFiles}>{titleOf('restore', job)}</Button>
        <Button onClick={() => showDialog(<SheetDialog id={job.id} step={step} />)}>
          {titleOf('sheet', job)}
        </Button>
        {!step && !job.linked && (
          <Button onClick={() => showDialog(<AddDestinationDialog id={job.id} />)}>Add a destination…</Button>
        )}
      </div>
    </Card>
  );
}

export function BackupCards(props: CardProps) {
  const { id, backups, destinations, convertible } = props.job;
  if (convertible)
    return (
      <Card title="This could be a backup job">
        <p>{CONVERSION_OFFER}</p>
        <div class="row">
          <Button onClick={() => attempt(call('backups.convert', { job: id }))}>Convert it</Button>
        </div>
      </Card>
    );
  const served = backups.flatMap((backup, index) =>
    destinations[index] ? { backup, view: destinations[index] } : [],
  );
  return (
    <>
      {[...new Set(backups.map(({ step }) => step))].map((step) => (
        <BackupCard key={step} {...props} all={served.filter(({ backup }) => backup.step === step)} />
      ))}
    </>
  );
}
