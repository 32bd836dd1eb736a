import { briefProblemOf, explain, summaryOf } from '../../main/words/health.js';
import { RemedyButton } from '../job/remedy.js';
import { call } from '../lib/bridge.js';
import { openJob } from '../lib/navigation.js';
import { attempt, say } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { ASKING, StateIcon, lookOfHealth } from '../ui/state.js';
import { NO_FILTER, changeQuery } from './list-state.js';

/** More would leave a small window no room for the list. */
const SHOWN = 3;
/** A job turns overdue, or loses its folder, with no event. */
const POLL_MS = 60_000;

async function read() {
  const [overview, status] = await Promise.all([
    call('jobs.overview', { limit: SHOWN }),
    call('status.get', {}),
  ]);
  return {
    unwell: overview.unwell,
    asking: overview.asking.slice(0, Math.max(1, SHOWN - overview.unwell.length)),
    more: overview.counts.unwell - overview.unwell.length,
    ...summaryOf(overview, status),
  };
}

export const startAtLogin = (): Promise<void> =>
  call('os.set', { login: true }).then(() => say({ text: 'Lull now starts at login' }));

/** `jobs` is how many there are, since asking the OS takes too long to do at each change. */
function RestartWarning({ jobs }: { jobs: number }) {
  const { value } = useLive(() => call('os.status', {}), [jobs], { on: ['settings'] });
  if (value?.survivesRestart !== false) return null;
  return (
    <li>
      <Icon name="warning" tone="held" />
      <span class="grow clip">After a restart of this computer, no job would run.</span>
      <Button onClick={() => attempt(startAtLogin())}>Start Lull at login</Button>
    </li>
  );
}

/** One true sentence about all jobs, and the worst of those that need the user. */
export function HealthPanel({ jobs, asksForLogin }: { jobs: number; asksForLogin: boolean }) {
  const { value } = useLive(read, [], { on: ['jobs', 'status'], everyMs: POLL_MS, atMostEveryMs: 500 });
  return (
    <section class="health" aria-label="Health">
      <div class="row">
        {value && (
          <Icon name={value.isFine ? 'succeeded' : 'warning'} tone={value.isFine ? 'good' : 'held'} />
        )}
        <h2 role="status">{value?.sentence ?? 'Checking…'}</h2>
        {value && value.more > 0 && (
          <Button look="link" onClick={() => changeQuery({ ...NO_FILTER, show: 'unwell' })}>
            Show them all
          </Button>
        )}
      </div>
      <ul>
        {value?.unwell.map((job) => (
          <li key={job.id}>
            <StateIcon look={lookOfHealth(job)} />
            <button
              type="button"
              class="health-words grow clip"
              title={job.problems.map((problem) => explain(problem)).join('\n')}
              onClick={() => openJob(job.id)}
            >
              <bdi class="strong">{job.name}</bdi> <span class="muted">{briefProblemOf(job)}</span>
            </button>
            <RemedyButton job={job} />
          </li>
        ))}
        {value?.asking.map(({ id, name, question }) => (
          <li key={`question ${id}`}>
            <StateIcon look={ASKING} />
            <span class="grow clip">
              <bdi class="strong">{name}</bdi> <bdi class="muted">{question?.text}</bdi>
            </span>
            <Button aria-label={`Answer ${name}`} onClick={() => openJob(id)}>
              Answer…
            </Button>
          </li>
        ))}
        {asksForLogin && <RestartWarning jobs={jobs} />}
      </ul>
    </section>
  );
}
