import { describeTimeLeft } from '../../main/words/run.js';
import type { JobDetail } from '../../main/contract/views.js';
import { call } from '../lib/bridge.js';
import { MODIFIER, useCommands } from '../lib/commands.js';
import { go, goBack } from '../lib/navigation.js';
import { attempt } from '../lib/toasts.js';
import { exportJobs } from '../transfer/job-files.js';
import { Button, IconButton, Switch } from '../ui/controls.js';
import { Menu } from '../ui/menu.js';
import { hiddenProblem, isOver, lookOfHealth, lookOfJob, ProgressLine, StateIcon } from '../ui/state.js';
import { Tags } from '../ui/tags.js';
import {
  RunButton,
  cancelJob,
  cancelRun,
  deleteJobs,
  jobCommands,
  setPaused,
  snoozeItems,
} from './actions.js';

/** The job's state and all that can be done to it. It stays above every tab, so a notification's click finds it. */
export function JobHeader({ job, onRun }: { job: JobDetail; onRun: () => void }) {
  const commands = jobCommands(job);
  const running = job.state === 'running';
  const problem = hiddenProblem(job);
  const isReminder = job.kind === 'remind';
  function run() {
    onRun();
    commands.run();
  }
  useCommands({ ...commands, run });
  return (
    <div class="job-header">
      <IconButton icon="back" label="Back" onClick={goBack} />
      <div class="row">
        <h1 class="clip" title={job.name}>
          <bdi>{job.name}</bdi>
        </h1>
        <Tags tags={job.tags} />
      </div>
      <div class="job-reason">
        <StateIcon look={lookOfJob(job)} />
        <span role="status">
          {problem && <span class={`tone-${lookOfHealth(job).tone}`}>{problem} · </span>}
          {job.reason}
          {describeTimeLeft(job) && ` · ${describeTimeLeft(job)}`}
        </span>
        {job.progress && <ProgressLine progress={job.progress} />}
      </div>
      <div class="row wrap" role="group" aria-label="Actions">
        <RunButton job={job} onRun={onRun} />
        {job.busy && (
          <Button icon="stop" onClick={() => cancelRun(job)}>
            {running || !job.repeats ? 'Cancel run' : 'Skip this run'}
          </Button>
        )}
        {!isReminder && (job.paused || !isOver(job)) && (
          <Button onClick={commands.pause}>{job.paused ? 'Resume' : 'Pause'}</Button>
        )}
        {!job.retired && <Menu items={snoozeItems([job.id], job.snoozedUntil !== null)}>Snooze</Menu>}
        <Button disabled={job.retired} onClick={commands.edit}>
          Edit
        </Button>
        <Menu
          label="More for this job"
          items={[
            job.repeats &&
              !job.busy &&
              job.nextRunAt !== null && {
                label: 'Skip next run',
                choose: () => attempt(call('jobs.skip', { ids: [job.id] })),
              },
            { label: 'Duplicate…', keys: `${MODIFIER}D`, choose: commands.duplicate },
            { label: 'Export…', choose: () => attempt(exportJobs([job.id])) },
            !isOver(job) && {
              label: 'Cancel the job and its future runs',
              apart: true,
              choose: () => cancelJob(job),
            },
            {
              label: 'Delete',
              apart: isOver(job),
              choose: () => deleteJobs([job.id], () => go({ screen: 'jobs' })),
            },
          ]}
        />
        {isReminder && (job.paused || !isOver(job)) && (
          <label class="row reminder-switch">
            <Switch label="Remind me" checked={!job.paused} onChange={(on) => setPaused(job, !on)} />
            Remind me
          </label>
        )}
      </div>
    </div>
  );
}
