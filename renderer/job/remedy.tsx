import type { Problem } from '../../main/catalog/problems.js';
import type { JobView } from '../../main/contract/views.js';
import { offers, titleOf } from '../../main/words/actions.js';
import { explain } from '../../main/words/health.js';
import { doKindAction } from '../kinds/index.js';
import { call } from '../lib/bridge.js';
import { go, openJob } from '../lib/navigation.js';
import { attempt, say } from '../lib/toasts.js';
import { Button, Card } from '../ui/controls.js';
import { cancelRun, jobCommands, runNow } from './actions.js';

const openParent = async (name: string) => openJob((await call('jobs.get', { job: name })).id);

async function putSecretBack(name: string): Promise<void> {
  await call('secrets.undo', { name });
  say({ text: `${name} has its earlier value again` });
}

/** Does the remedy of a problem. */
export function mend(job: JobView, { remedy, subject = '', step, destination }: Problem): void {
  const general: Partial<Record<string, () => void>> = {
    run: () => runNow(job),
    'run-anyway': () => runNow(job, true),
    'cancel-run': () => cancelRun(job),
    answer: () => go({ screen: 'reply', id: job.id }),
    log: () => openJob(job.id, job.runId ?? undefined),
    edit: jobCommands(job).edit,
    'set-secret': () => go({ screen: 'settings', section: 'secrets', secret: subject }),
    'undo-secret': () => attempt(putSecretBack(subject).then(() => runNow(job))),
    'open-parent': () => attempt(openParent(subject)),
  };
  if (!remedy) return;
  general[remedy]?.();
  doKindAction(remedy, job, { step, destination, subject: subject || undefined });
}

/** For a list: the worst problem's remedy, or else the way to the job's page, which says more. */
export function RemedyButton({ job }: { job: JobView }) {
  const [problem] = job.problems;
  const isPlain = problem?.remedy && !['cancel-run', 'answer'].includes(problem.remedy);
  const waits = offers(job, 'run-anyway') ? 'See what it needs' : 'Open';
  const label = isPlain ? titleOf(problem.remedy ?? '', job) : waits;
  return (
    <Button
      aria-label={`${label}: ${job.name}`}
      onClick={() => (isPlain ? mend(job, problem) : openJob(job.id))}
    >
      {label}
    </Button>
  );
}

/** These have a button of their own on the job's page. */
const IN_HEADER = ['run', 'run-anyway', 'cancel-run', 'answer', 'log'];

/** Where there is a choice, both stand side by side. */
const buttonsOf = ({ remedy, alternative }: Problem): string[] =>
  [remedy, alternative].flatMap((action) =>
    action && (alternative ?? !IN_HEADER.includes(action)) ? action : [],
  );

/** All of a job's problems, each with its remedy. */
export function ProblemsCard({ job }: { job: JobView }) {
  if (!job.problems.length) return null;
  return (
    <Card title="Needs you">
      <ul class="stack">
        {job.problems.map((problem) => (
          <li class="row">
            <span class="grow">{explain(problem)}</span>
            {buttonsOf(problem).map((remedy) => (
              <Button
                aria-label={`${titleOf(remedy, job)}: ${job.name}`}
                onClick={() => mend(job, { ...problem, remedy })}
              >
                {titleOf(remedy, job)}
              </Button>
            ))}
          </li>
        ))}
      </ul>
    </Card>
  );
}
