import { describeProblem } from '../../../main/catalog/problems.js';
import type { JobView } from '../../../main/contract/views.js';
import type { JobSource, Restored } from '../../../main/kinds/backup/contract/views.js';
import { call } from '../../lib/bridge.js';
import { sentence } from '../../lib/format.js';
import { attempt } from '../../lib/toasts.js';
import { useLive } from '../../lib/use-live.js';
import { Failure } from '../../ui/controls.js';
import { Dialog, closeDialog } from '../../ui/dialog.js';
import type { About } from '../kind.js';
import { Busy } from './busy.js';
import { PutBack } from './restore-dialog.js';
import { useLongCall } from './use-long-call.js';

/* What the window asks before it does the remedy of a backup's problem. */

type RemedyProps = About & { job: JobView };

function ProblemWords({ job, step, subject }: RemedyProps) {
  const problem = job.problems.find(
    (one) => [one.remedy, one.alternative].includes('accept') && one.step === step && one.subject === subject,
  );
  return problem ? <p>{sentence(describeProblem(problem))}.</p> : null;
}

export function AcceptDialog(props: RemedyProps) {
  const { job, step, subject } = props;
  const run = () => attempt(call('backups.accept', { job: job.id, step, subject }).then(closeDialog));
  return (
    <Dialog size="small" title="Is that as you meant it?" action={{ label: 'Accept', run }}>
      <ProblemWords {...props} />
      <p>
        Once you accept, the older snapshots are removed in their time, and the files as they were with them.
        If you still need any, get it back first.
      </p>
    </Dialog>
  );
}

export function RestoreHeldDialog(props: RemedyProps) {
  const { job, step, subject } = props;
  const { value, error, progress, start } = useLongCall<Restored>('Opening the backup', {
    outlivesScreen: true,
  });
  const run = () => start((token) => call('backups.restoreHeld', { job: job.id, step, subject, token }));
  return (
    <Dialog
      size="small"
      title="Put the files back"
      dismiss={(value ?? progress) && 'Close'}
      action={value ? undefined : { label: 'Restore it', disabled: Boolean(progress), run }}
    >
      {value ? (
        <PutBack result={value} />
      ) : (
        <>
          <ProblemWords {...props} />
          <p>
            Lull brings back all that is missing in those folders, as that snapshot has it. Where files were
            rewritten, each that differs is put back too, and the present one is kept beside it. Nothing is
            deleted.
          </p>
        </>
      )}
      <Busy progress={progress} />
      <Failure error={error} />
    </Dialog>
  );
}

export function AcknowledgeDialog({ job, step }: RemedyProps) {
  const backups = useLive(() => call('jobs.get', { job: job.id }), [job.id]).value?.backups;
  const files = backups && [
    ...new Set(backups.flatMap((one) => ((one.step ?? undefined) === step ? one.unreadable : []))),
  ];
  const run = () =>
    attempt(call('backups.accept', { job: job.id, step, unreadable: true }).then(closeDialog));
  return (
    <Dialog
      size="small"
      title="Go on without these files?"
      action={{ label: 'Go on', disabled: !files, run }}
    >
      <ul class="left-out">
        {files?.map((file) => (
          <li key={file}>
            <code>{file}</code>
          </li>
        ))}
      </ul>
      <p>
        They are in no new snapshot. Lull still tries them at each run, and warns of any other that it cannot
        read.
      </p>
    </Dialog>
  );
}

export function NewRepositoryDialog({ source }: { source: JobSource }) {
  const run = () => attempt(call('backups.accept', { ...source, newRepository: true }).then(closeDialog));
  return (
    <Dialog size="small" title="Go on without the old repository?" action={{ label: 'Go on', run }}>
      <p>
        The next run uses the repository that is there now, or makes one. The earlier snapshots are not in it.
      </p>
      <p>If this disk takes turns with the other, Lull remembers both, and does not ask again.</p>
    </Dialog>
  );
}
