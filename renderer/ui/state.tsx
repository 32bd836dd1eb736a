import type { Progress } from '../../main/catalog/tools/tool.js';
import type { JobView } from '../../main/contract/views.js';
import type { RunResult } from '../../main/engine/life/run.js';
import type { JobState } from '../../main/engine/life/state.js';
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

export const hasFailed = (job: JobView): boolean =>
  job.state !== 'running' && job.lastResult?.result === 'failed';

/** A repeating job's reason is about its next run, and would hide that the last one failed. */
export const hiddenFailure = (job: JobView): string | false =>
  hasFailed(job) && !isOver(job) && !job.busy && `Failed: ${job.lastResult?.message ?? 'no reason given'}`;

export function lookOfJob(job: JobView): Look {
  if (job.retired) return { ...STATES.cancelled, word: 'Retired' };
  if (job.lastResult?.result === 'succeeded' && job.lastResult.warning && !job.busy && !job.paused)
    return WARNED;
  if (job.state === 'running' || isOver(job)) return STATES[job.state];
  if (job.paused) return { icon: 'paused', tone: 'plain', word: 'Paused' };
  if (job.busy) return { icon: 'waiting', tone: 'held', word: 'Waiting' };
  return hasFailed(job) ? { ...STATES.failed, word: 'Last run failed' } : STATES[job.state];
}

export const StateIcon = ({ look }: { look: Look }) => (
  <Icon name={look.icon} tone={look.tone} label={look.word} />
);

export function RecentMarks({ results }: { results: RunResult[] }) {
  if (!results.length) return null;
  const words = `Last runs: ${results.map((result) => RESULTS[result].word.toLowerCase()).join('; ')}`;
  return (
    <span class="marks" role="img" aria-label={words} title={words}>
      {results.map((result) => (
        <i class={`mark ${result} tone-${RESULTS[result].tone}`} />
      ))}
    </span>
  );
}

export function ProgressLine({ progress: { fraction, text } }: { progress: Progress }) {
  const words = [fraction === null ? '' : `${Math.round(fraction * 100)}%`, text].filter(Boolean).join(' · ');
  return (
    <span class="progress">
      {fraction !== null && <progress aria-label="Progress" value={fraction} />}
      <span class="clip">{words}</span>
    </span>
  );
}
