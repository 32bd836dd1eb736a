import type { JobDetail } from '../../../main/contract/views.js';
import type { Recovered } from '../../../main/kinds/backup/contract/views.js';
import { offers } from '../../../main/words/actions.js';
import { labelledProblem } from '../../../main/words/health.js';
import { describeWork } from '../../../main/words/work.js';
import { call } from '../../lib/bridge.js';
import { openJob } from '../../lib/navigation.js';
import { attempt } from '../../lib/toasts.js';
import { useLive } from '../../lib/use-live.js';
import { Button, Card, Warning } from '../../ui/controls.js';

function RecoveredJob({ id, wasPaused }: { id: number; wasPaused: boolean }) {
  const job: JobDetail | undefined = useLive(() => call('jobs.get', { job: id }), [id]).value;
  if (!job) return null;
  const { name, definition, schedule, problems, reason } = job;
  return (
    <li class="row">
      <div class="grow">
        <strong>
          <bdi>{name}</bdi>
        </strong>
        <p>
          <code>{describeWork(definition)}</code>
        </p>
        <p class="muted">
          {schedule}. {reason}
          {job.paused && wasPaused && ', as it was on the old computer'}
        </p>
        {problems.map((problem) => (
          <Warning text={labelledProblem(problem)} />
        ))}
      </div>
      <Button aria-label={`Open ${name}`} onClick={() => openJob(id)}>
        Open
      </Button>
      {offers(job, 'resume') && (
        <Button
          aria-label={`Resume ${name}`}
          onClick={() => attempt(call('jobs.pause', { ids: [id], resume: true }))}
        >
          Resume
        </Button>
      )}
    </li>
  );
}

/** What each job would do, for the user to resume it or not. */
export function RecoveredJobs({ jobs, pausedBefore }: Recovered) {
  return (
    <Card title="Your jobs">
      <p class="muted">None of them runs before you resume it.</p>
      <ul class="found choices" aria-label="Recovered jobs">
        {jobs
          .filter(({ paused }) => paused)
          .map(({ id, name }) => (
            <RecoveredJob key={id} id={id} wasPaused={pausedBefore.includes(name)} />
          ))}
      </ul>
    </Card>
  );
}
