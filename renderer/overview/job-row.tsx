import type { JobView } from '../../main/contract/views.js';
import { offers, titleOf } from '../../main/words/actions.js';
import { describeTimeLeft } from '../../main/words/run.js';
import { cancelRun, runNow, setPaused } from '../job/actions.js';
import { dayAndTime, relative } from '../lib/format.js';
import { IconButton, Switch } from '../ui/controls.js';
import {
  hiddenProblem,
  isOver,
  lookOfHealth,
  lookOfJob,
  ProgressLine,
  RecentMarks,
  StateIcon,
} from '../ui/state.js';
import { Tags } from '../ui/tags.js';
import { Unread } from '../ui/unread.js';

export const ROW_HEIGHT = 48;

interface RowProps {
  job: JobView;
  index: number;
  now: number;
  isCurrent: boolean;
  isSelected: boolean;
  onClick: (event: MouseEvent) => void;
}

function nextRunWords({ nextRunAt, state }: JobView, now: number): string {
  if (!nextRunAt) return '—';
  if (Date.parse(nextRunAt) > now) return relative(nextRunAt, now);
  return state === 'running' ? 'after this one' : 'due now';
}

export function Reason({ job }: { job: JobView }) {
  const left = describeTimeLeft(job);
  if (job.progress && !job.frozen) return <ProgressLine progress={job.progress} left={left} />;
  const problem = hiddenProblem(job);
  return (
    <span class="clip" title={problem ? `${problem}\n${job.reason}` : job.reason}>
      {problem && <span class={`tone-${lookOfHealth(job).tone}`}>{problem} · </span>}
      <span class={job.state === 'failed' ? 'tone-bad' : undefined}>{job.reason}</span>
      {left && ` · ${left}`}
    </span>
  );
}

function QuickAction({ job }: { job: JobView }) {
  if (job.kind === 'remind' && !isOver(job)) {
    return (
      <Switch
        label={`Remind: ${job.name}`}
        tabIndex={-1}
        checked={!job.paused}
        onChange={(on) => setPaused(job, !on)}
      />
    );
  }
  if (job.state === 'running')
    return <IconButton icon="stop" label="Cancel this run" tabIndex={-1} onClick={() => cancelRun(job)} />;
  if (!offers(job, 'run')) return null;
  return <IconButton icon="play" label={titleOf('run', job)} tabIndex={-1} onClick={() => runNow(job)} />;
}

export function JobRow({ job, index, now, isCurrent, isSelected, onClick }: RowProps) {
  return (
    <div
      id={`job-${job.id}`}
      class={`job-row ${isCurrent ? 'current' : ''}`}
      style={{ top: index * ROW_HEIGHT, height: ROW_HEIGHT }}
      role="row"
      aria-rowindex={index + 1}
      aria-selected={isSelected}
      onClick={onClick}
    >
      <span role="gridcell" class="pick">
        <input type="checkbox" tabIndex={-1} aria-label="Select" checked={isSelected} />
      </span>
      <span role="gridcell">
        <StateIcon look={lookOfJob(job)} />
      </span>
      <span role="gridcell" class="job-words">
        <span class="row">
          <bdi class="clip job-name" title={job.name}>
            {job.name}
          </bdi>
          <Unread count={job.unread} />
          <Tags tags={job.tags} />
        </span>
        <span class="row muted">
          <Reason job={job} />
        </span>
      </span>
      <span role="gridcell">
        <RecentMarks job={job} />
      </span>
      <span
        role="gridcell"
        class="muted clip"
        title={job.lastSuccessAt ? dayAndTime(job.lastSuccessAt, now) : undefined}
      >
        {job.lastSuccessAt
          ? relative(job.lastSuccessAt, Math.max(now, Date.parse(job.lastSuccessAt)))
          : 'never'}
      </span>
      <span
        role="gridcell"
        class="muted clip"
        title={job.nextRunAt ? dayAndTime(job.nextRunAt, now) : undefined}
      >
        {nextRunWords(job, now)}
      </span>
      <span role="gridcell" class="quick">
        <QuickAction job={job} />
      </span>
    </div>
  );
}
