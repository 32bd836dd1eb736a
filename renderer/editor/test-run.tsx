import { useLayoutEffect } from 'preact/hooks';
import type { JobView } from '../../main/contract/views.js';
import { JsonText } from '../job/data-tab.js';
import { call } from '../lib/bridge.js';
import { attempt } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { LogView } from '../log/log-view.js';
import { Failure, Warning } from '../ui/controls.js';
import { Dialog } from '../ui/dialog.js';
import { ProgressLine, StateIcon, isOver, lookOfJob } from '../ui/state.js';

/** Shows a test run. Closing it removes the test's job, which also stops it. */
export function TestRun({ started, ignoresNeeds }: { started: JobView; ignoresNeeds: boolean }) {
  const { id } = started;
  const { value: job = started, error } = useLive<JobView>(() => call('jobs.get', { job: id }), [id]);
  useLayoutEffect(() => {
    const remove = () => attempt(call('jobs.remove', { ids: [id] }));
    window.addEventListener('beforeunload', remove);
    return () => {
      window.removeEventListener('beforeunload', remove);
      remove();
    };
  }, [id]);
  return (
    <Dialog title="Test run">
      <div class="job-reason">
        <StateIcon look={lookOfJob(job)} />
        <span role="status">
          {[job.reason, job.state === 'succeeded' && job.lastResult?.message].filter(Boolean).join(': ')}
        </span>
        {job.progress && <ProgressLine progress={job.progress} />}
      </div>
      {ignoresNeeds && <Warning text="A test run does not wait for the job's needs. The saved job will." />}
      <Failure error={error} />
      <div class="test-log">
        {job.runId !== null && (
          <LogView wraps runId={job.runId} footer={isOver(job) ? undefined : 'Closing this stops the run.'} />
        )}
      </div>
      {job.output !== null && (
        <details class="fold">
          <summary>Output</summary>
          <JsonText value={job.output} />
        </details>
      )}
    </Dialog>
  );
}
