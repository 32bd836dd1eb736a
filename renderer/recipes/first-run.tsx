import type { Result } from '../../main/contract/methods.js';
import { isHeld, runNow, unmetNeeds } from '../job/actions.js';
import { doKindAction } from '../kinds/index.js';
import { call } from '../lib/bridge.js';
import { quoted } from '../lib/format.js';
import { openJob } from '../lib/navigation.js';
import { useLive } from '../lib/use-live.js';
import { Button, Failure, Warning } from '../ui/controls.js';
import { Dialog, closeDialog } from '../ui/dialog.js';

interface FirstRunProps {
  id: number;
  plan: Result<'recipes.follow'>;
}

/** After a recipe: a mistake is better found now than at the first evening. */
export function FirstRun({ id, plan: { definition, secret, found, missing: lacked } }: FirstRunProps) {
  // A program is installed without an event.
  const job = useLive(() => call('jobs.get', { job: id }), [id], {
    everyMs: lacked ? 2000 : undefined,
  }).value;
  if (!job) return null;
  const isReady = !job.problems.some(({ code }) => code === 'missing-program');
  const missing = isReady ? null : lacked;
  const held = isHeld(job);
  // A trial would be the only run of a command that runs once.
  const isForTrial = job.repeats || job.kind !== 'command';
  const offers = isForTrial && !missing && job.runCount === 0 && job.state !== 'running';
  function run(): void {
    runNow({ id }, held);
    closeDialog();
  }
  const restoreFirst = found && {
    label: 'Restore first',
    run: () => doKindAction('restore', job),
  };
  const failure = job.problems.find(({ health }) => health === 'failing');
  const showLog = failure && { label: 'Show the log', run: () => openJob(id, job.runId ?? undefined) };
  const runIt = offers ? { label: held ? 'Run it anyway' : 'Run it now', run } : undefined;
  return (
    <Dialog
      size="small"
      title={`Added ${quoted(definition.name)}`}
      dismiss={offers ? 'Not now' : 'Close'}
      action={showLog ?? restoreFirst ?? runIt}
    >
      {failure && <Failure error={`the first run failed: ${failure.detail ?? failure.summary}`} />}
      {job.state !== 'failed' && <p>{job.reason}.</p>}
      {secret && (
        <p class="muted">
          The password is in the {secret.backend}, as {secret.name}.{' '}
          <Button look="link" onClick={() => doKindAction('sheet', job)}>
            Print a recovery sheet
          </Button>
        </p>
      )}
      {missing && <Warning text={missing} />}
      {found && <p>{found.words} On a new computer, get your files back before the first run.</p>}
      {offers && !found && (
        <p>A first run shows whether it works.{held && ` It would not wait for ${unmetNeeds(job)}.`}</p>
      )}
    </Dialog>
  );
}
