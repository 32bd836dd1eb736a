import { useEffect, useState } from 'preact/hooks';
import { LullError } from '../../main/base/errors.js';
import { inOrder } from '../../main/words/run.js';
import { KIND_VIEWS } from '../kinds/index.js';
import { call } from '../lib/bridge.js';
import { useCommands } from '../lib/commands.js';
import { goBack } from '../lib/navigation.js';
import { useLive } from '../lib/use-live.js';
import { useShowing } from '../lib/use-showing.js';
import { Button, Empty, Failure } from '../ui/controls.js';
import { Tabs } from '../ui/tabs.js';
import { DataTab } from './data-tab.js';
import { History } from './history.js';
import { JobHeader } from './job-header.js';
import { LogTab } from './log-tab.js';
import { Question } from './question.js';
import { mend } from './remedy.js';
import { Summary } from './summary.js';

const TABS = [
  ['log', 'Log'],
  ['history', 'History'],
  ['data', 'Input and output'],
] as const;
const MAX_RUNS = 200;
/** Hosts, paths and idle time are looked at when the job is read. */
const POLL_MS = 10_000;

export function JobPage({ id, runId, remedy }: { id: number; runId?: number; remedy?: string }) {
  const [tab, setTab] = useState(runId ? 'log' : 'summary');
  const [pickedRun, pickRun] = useState(runId);
  const { value: job, error } = useLive(() => call('jobs.get', { job: id }), [id], {
    everyMs: POLL_MS,
    atMostEveryMs: 100,
  });
  const history = useLive(
    () => call('runs.list', { job: id, limit: MAX_RUNS }),
    [
      id,
      job?.runId,
      job?.state,
      job?.question === null,
      job?.nextRunAt,
      job?.operations.map((operation) => operation.runId).join(),
    ],
    { on: [] },
  );
  const runs = history.value ? inOrder(history.value) : [];
  // The tray or a notification has asked for it.
  useEffect(() => {
    const problem = job?.problems.find((one) => one.remedy === remedy);
    if (job && problem) mend(job, problem);
  }, [job?.id]);
  useShowing([id]);
  useCommands({ back: goBack });

  if (error instanceof LullError && error.code === 'not-found') {
    return (
      <Empty title="This job is gone">
        It was deleted, or cleared away after it finished.
        <Button onClick={goBack}>Go back</Button>
      </Empty>
    );
  }
  if (!job) return <Failure error={error} />;

  const ownTabs = KIND_VIEWS.flatMap(({ tab: own }) => (own && job.actions.includes(own.action) ? own : []));
  const tabs = [
    ['summary', job.unread && tab !== 'summary' ? `Summary (${job.unread} unread)` : 'Summary'] as const,
    ...ownTabs.map(({ name, title }) => [name, title] as const),
    ...TABS,
  ];
  function openLog(run: number): void {
    pickRun(run);
    setTab('log');
  }

  return (
    <>
      <JobHeader job={job} onRun={() => pickRun(undefined)} />
      <Question job={job} />
      <Failure error={error ?? history.error} />
      <Tabs label="About this job" value={tab} options={tabs} onChange={setTab} />
      <div class="panel" role="tabpanel" aria-label={tabs.find(([name]) => name === tab)?.[1]}>
        {tab === 'summary' && <Summary job={job} openLog={openLog} openTab={setTab} />}
        {ownTabs.map(({ name, Panel }) => tab === name && <Panel job={job} />)}
        {tab === 'log' && <LogTab job={job} runs={runs} picked={pickedRun} onPick={pickRun} />}
        {tab === 'history' && history.value && (
          <History askingId={job.question && job.runId} runs={runs} openLog={openLog} />
        )}
        {tab === 'data' && <DataTab job={job} />}
      </div>
    </>
  );
}
