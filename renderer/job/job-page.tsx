import { useState } from 'preact/hooks';
import { LullError } from '../../main/base/errors.js';
import { BackupBrowser } from '../kinds/backup/browser.js';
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
import { Summary } from './summary.js';

const TABS = [
  ['summary', 'Summary'],
  ['files', 'Files'],
  ['log', 'Log'],
  ['history', 'History'],
  ['data', 'Input and output'],
] as const;
const MAX_RUNS = 200;
/** Hosts, paths and idle time are looked at when the job is read. */
const POLL_MS = 10_000;

export function JobPage({ id, runId }: { id: number; runId?: number }) {
  const [tab, setTab] = useState<(typeof TABS)[number][0]>(runId ? 'log' : 'summary');
  const [pickedRun, pickRun] = useState(runId);
  const { value: job, error } = useLive(() => call('jobs.get', { job: id }), [id], {
    everyMs: POLL_MS,
    atMostEveryMs: 100,
  });
  const history = useLive(
    () => call('runs.list', { job: id, limit: MAX_RUNS }),
    [id, job?.runId, job?.state],
    { on: [] },
  );
  const runs = history.value?.runs ?? [];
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

  const tabs = TABS.filter(([name]) => name !== 'files' || job.kind === 'backup' || job.kind === 'copy');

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
      <div class="panel" role="tabpanel" aria-label={TABS.find(([name]) => name === tab)?.[1]}>
        {tab === 'summary' && <Summary job={job} openLog={openLog} openFiles={() => setTab('files')} />}
        {tab === 'files' && <BackupBrowser source={{ job: id }} version={job.lastResult?.at} />}
        {tab === 'log' && <LogTab job={job} runs={runs} picked={pickedRun} onPick={pickRun} />}
        {tab === 'history' && history.value && <History runs={runs} openLog={openLog} />}
        {tab === 'data' && <DataTab job={job} />}
      </div>
    </>
  );
}
