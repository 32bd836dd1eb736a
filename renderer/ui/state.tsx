import type { Progress } from '../../main/catalog/tools/tool.js';
import { briefProblemOf } from '../../main/words/health.js';
import type { JobView } from '../../main/contract/views.js';
import type { JobState, RunResult } from '../../main/engine/index.js';
import { Icon, type IconName } from './icon.js';

/* Each state has a shape and a word of its own, so that colour only ever repeats what is said. */

export interface Look {
  icon: IconName;
  tone: 'good' | 'bad' | 'busy' | 'held' | 'plain';
  word: string;
}

export const STATES: Record<JobState, Look> = {
  enqueued: { icon: 'scheduled', tone: 'plain', word: 'Scheduled' },
  blocked: { icon: 'blocked', tone: 'plain', word: 'Blocked' },
  running: { icon: 'running', tone: 'busy', word: 'Running' },
  succeeded: { icon: 'succeeded', tone: 'good', word: 'Succeeded' },
  failed: { icon: 'failed', tone: 'bad', word: 'Failed' },
  cancelled: { icon: 'cancelled', tone: 'plain', word: 'Cancelled' },
};

const RESULTS: Record<RunResult, Look> = {
  succeeded: STATES.succeeded,
  failed: STATES.failed,
  cancelled: STATES.cancelled,
  retry: { icon: 'retry', tone: 'held', word: 'Failed, to be retried' },
  stopped: { icon: 'stop', tone: 'held', word: 'Stopped' },
  skipped: { icon: 'cancelled', tone: 'held', word: 'Skipped' },
};

const WARNED: Look = { icon: 'warning', tone: 'held', word: 'Succeeded, with a warning' };

export function lookOfResult({
  result,
  warning,
}: {
  result: RunResult | null;
  warning: string | null;
}): Look {
  if (result === 'succeeded' && warning) return WARNED;
  return result ? RESULTS[result] : STATES.running;
}

export const isOver = ({ state }: JobView): boolean =>
  state === 'succeeded' || state === 'failed' || state === 'cancelled';

export const hasFailed = (job: JobView): boolean => job.state !== 'running' && job.health === 'failing';

/** A job's reason is about its next run, and would hide its trouble. That of one that has ended says how it ended. */
export const hiddenProblem = (job: JobView): string | false =>
  job.health !== 'good' && !(isOver(job) && job.lastResult?.result !== 'cancelled') && briefProblemOf(job);

const HEALTHS: Record<JobView['health'], Look> = {
  failing: { ...STATES.failed, word: 'Last run failed' },
  overdue: { icon: 'warning', tone: 'bad', word: 'Overdue' },
  unready: { icon: 'warning', tone: 'bad', word: 'Not ready' },
  warning: WARNED,
  good: { ...STATES.succeeded, word: 'Fine' },
};

export const lookOfHealth = ({ health }: JobView): Look => HEALTHS[health];

export function lookOfJob(job: JobView): Look {
  if (job.retired) return { ...STATES.cancelled, word: 'Retired' };
  if (job.frozen) return { icon: 'paused', tone: 'held', word: 'Paused, for a need' };
  if (job.state === 'running' || job.state === 'failed') return STATES[job.state];
  if (job.health !== 'good') return lookOfHealth(job);
  if (isOver(job)) return STATES[job.state];
  if (job.paused) return { icon: 'paused', tone: 'plain', word: 'Paused' };
  return job.busy ? { icon: 'waiting', tone: 'held', word: 'Waiting' } : STATES[job.state];
}

export const StateIcon = ({ look }: { look: Look }) => (
  <Icon name={look.icon} tone={look.tone} label={look.word} />
);

export const ASKING: Look = { icon: 'waiting', tone: 'held', word: 'Waiting for your answer' };

export function RecentMarks({ job: { recent, question } }: { job: JobView }) {
  if (!recent.length) return null;
  const looks = recent.map((result, index) =>
    question && index === recent.length - 1 ? ASKING : RESULTS[result],
  );
  const words = `Last runs: ${looks.map(({ word }) => word.toLowerCase()).join('; ')}`;
  return (
    <span class="marks" role="img" aria-label={words} title={words}>
      {looks.map((look, index) => (
        <i class={`mark ${look === ASKING ? 'retry' : recent[index]} tone-${look.tone}`} />
      ))}
    </span>
  );
}

export function ProgressLine({ progress: { fraction, text }, left }: { progress: Progress; left?: string }) {
  const words = [fraction === null ? '' : `${Math.round(fraction * 100)}%`, left, text]
    .filter(Boolean)
    .join(' · ');
  return (
    <span class="progress">
      {fraction !== null && <progress aria-label="Progress" value={fraction} />}
      <span class="clip">{words}</span>
    </span>
  );
}
