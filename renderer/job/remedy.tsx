import { remedyOf } from '../../main/words/health.js';
import type { JobView } from '../../main/contract/views.js';
import { go, openJob } from '../lib/navigation.js';
import { Button } from '../ui/controls.js';
import { jobCommands, runNow } from './actions.js';

export function RemedyButton({ job }: { job: JobView }) {
  const remedy = remedyOf(job);
  const actions = {
    run: () => runNow(job, remedy.does === 'run' && remedy.force),
    edit: jobCommands(job).edit,
    secrets: () => go({ screen: 'settings', section: 'secrets' }),
    open: () => openJob(job.id),
    log: () => openJob(job.id, job.runId ?? undefined),
  };
  return (
    <Button aria-label={`${remedy.label}: ${job.name}`} onClick={actions[remedy.does]}>
      {remedy.label}
    </Button>
  );
}
