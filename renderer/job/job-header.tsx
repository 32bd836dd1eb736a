import type { JobDetail } from '../../main/contract/views.js';
import { nameOfOperation, offers, titleOf, titleOfStop } from '../../main/words/actions.js';
import { FLAPPING } from '../../main/words/health.js';
import { describeTimeLeft } from '../../main/words/run.js';
import { call } from '../lib/bridge.js';
import { MODIFIER, useCommands } from '../lib/commands.js';
import { go, goBack } from '../lib/navigation.js';
import { attempt } from '../lib/toasts.js';
import { exportJobs } from '../transfer/job-files.js';
import { Button, IconButton, Switch } from '../ui/controls.js';
import { Menu } from '../ui/menu.js';
import { ProgressLine, STATES, StateIcon, hiddenProblem, lookOfHealth, lookOfJob } from '../ui/state.js';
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
  const canSwitch = offers(job, 'pause') || offers(job, 'resume');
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
      {job.flapping && <p class="job-reason muted">{FLAPPING}.</p>}
      {job.operations.map(({ name, runId, progress }) => (
        <div class="job-reason" key={runId}>
          <StateIcon look={STATES.running} />
          <span role="status">{nameOfOperation(name)} under way</span>
          {progress && <ProgressLine progress={progress} />}
          <Button look="link" onClick={() => attempt(call('operations.cancel', { job: job.id, runId }))}>
            {titleOfStop(name)}
          </Button>
        </div>
      ))}
      <div class="row wrap" role="group" aria-label="Actions">
        <RunButton job={job} onRun={onRun} />
        {offers(job, 'cancel-run') && (
          <Button icon="stop" onClick={() => cancelRun(job)}>
            {titleOf('cancel-run', job)}
          </Button>
        )}
        {!isReminder && canSwitch && (
          <Button onClick={commands.pause}>{titleOf(job.paused ? 'resume' : 'pause', job)}</Button>
        )}
        {offers(job, 'snooze') && (
          <Menu items={snoozeItems([job.id], offers(job, 'end-snooze'))}>Snooze</Menu>
        )}
        <Button disabled={!offers(job, 'edit')} onClick={commands.edit}>
          Edit
        </Button>
        <Menu
          label="More for this job"
          items={[
            offers(job, 'skip') && {
              label: titleOf('skip', job),
              choose: () => attempt(call('jobs.skip', { ids: [job.id] })),
            },
            { label: 'Duplicate…', keys: `${MODIFIER}D`, choose: commands.duplicate },
            { label: 'Export…', choose: () => attempt(exportJobs([job.id])) },
            offers(job, 'cancel') && {
              label: titleOf('cancel', job),
              isSeparated: true,
              choose: () => cancelJob(job),
            },
            offers(job, 'remove') && {
              label: titleOf('remove', job),
              isSeparated: !offers(job, 'cancel'),
              choose: () => deleteJobs([job.id], () => go({ screen: 'jobs' })),
            },
          ]}
        />
        {isReminder && canSwitch && (
          <label class="row reminder-switch">
            <Switch label="Remind me" checked={!job.paused} onChange={(on) => setPaused(job, !on)} />
            Remind me
          </label>
        )}
      </div>
    </div>
  );
}
