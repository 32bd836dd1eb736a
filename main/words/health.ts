import { describeDuration, describeTime, plural } from '../base/units.js';
import { lackOf } from '../engine/life/health.js';
import type { Job } from '../engine/life/job.js';
import type { Health } from '../engine/life/state.js';
import type { JobView, Overview, Status } from '../contract/views.js';

/* Health in words, the same in the tray, the window and the terminal. */

const withStop = (text: string): string => (/[.!?…]$/.test(text) ? text : `${text}.`);
const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const describeLastSuccess = ({ lastSuccessAt }: Pick<Job, 'lastSuccessAt'>, now: number): string =>
  lastSuccessAt === undefined
    ? 'It has never succeeded'
    : `It last succeeded ${describeTime(lastSuccessAt, now)}`;

export function describeFailure({ failure, failures, last }: Job): string {
  const message =
    (last?.inherited && !failures ? last.message : (failure?.message ?? last?.message)) ??
    'it gave no reason';
  return `Failed${failures > 1 ? ` ${failures} times in a row` : ''}: ${message}`;
}

/** What is wrong, and what to do. `reason` is why the job is not running. */
export function problemOf(job: Job, health: Health, reason: string, now: number): string | null {
  switch (health) {
    case 'failing': {
      const advice =
        job.last?.inherited && !job.failures
          ? 'Mend that job and run it again, or remove this one'
          : job.unready
            ? capitalized(job.unready)
            : 'See its log, mend the cause, and run it again';
      return `${withStop(describeFailure(job))} ${withStop(advice)}`;
    }
    case 'overdue': {
      const span = describeDuration(now - (job.lastSuccessAt ?? job.createdAt));
      const advice =
        job.state.is === 'running'
          ? 'Cancel the run if it hangs'
          : job.state.is === 'asking'
            ? 'Answer it'
            : 'Give it what it waits for, or run it now';
      return `Overdue: no success for ${span}. ${withStop(reason)} ${advice}.`;
    }
    case 'unready':
      return withStop(`Not ready: ${lackOf(job)}`);
    case 'warning':
      return `${withStop(`Warning: ${job.warning}`)} See its log; a run without a warning clears this.`;
    case 'good':
      return null;
  }
}

/** The problem without its advice, for where there is room for one line. */
export function briefProblemOf({ health, problem, lastResult, lastSuccessAt }: JobView, now: number): string {
  if (health === 'overdue')
    return lastSuccessAt
      ? `Overdue: no success for ${describeDuration(now - Date.parse(lastSuccessAt))}`
      : 'Overdue: it has never succeeded';
  if (health === 'failing' && lastResult?.result === 'failed')
    return `Failed: ${lastResult.message ?? 'no reason given'}`;
  return problem?.replace(/\.? See its log[^:]*$|\.$/, '') ?? '';
}

export type Remedy = { label: string } & (
  { does: 'run'; force: boolean } | { does: 'edit' | 'secrets' | 'open' | 'log' }
);

/** The one action that is most likely to mend a job. */
export function remedyOf({ health, problem, needs, state, question }: JobView): Remedy {
  const force = needs.some(({ status }) => status === 'unmet');
  if (state === 'running' || question) return { label: 'Open', does: 'open' };
  if (health === 'unready')
    return problem?.startsWith('Not ready: the secret')
      ? { label: 'Set the secret', does: 'secrets' }
      : { label: 'Edit', does: 'edit' };
  if (health === 'warning') return { label: 'Open log', does: 'log' };
  // Without its disk or its folder, a run could only do harm.
  if (needs.some(({ need, status }) => status === 'unmet' && ['mounted', 'disks', 'path'].includes(need)))
    return { label: 'See what it needs', does: 'open' };
  return { label: force ? 'Run anyway' : health === 'failing' ? 'Retry' : 'Run now', does: 'run', force };
}

/** One true sentence about all jobs. `isFine` is the only thing that may be shown green. */
export function summaryOf(
  { counts: { all, unwell }, asking }: Pick<Overview, 'counts' | 'asking'>,
  { warnings, hold }: Pick<Status, 'warnings' | 'hold'>,
): { sentence: string; isFine: boolean } {
  const fine = all === 1 ? 'Your job is fine' : `All ${all.toLocaleString('en')} jobs are fine`;
  const concern = [
    unwell > 0 && (unwell === 1 ? '1 needs you' : `${unwell.toLocaleString('en')} need you`),
    warnings.length > 0 && 'Lull needs you',
    asking.length > 0 && `${asking.length > 1 ? 'Questions wait' : 'A question waits'} for you`,
    hold !== null && `${plural(all, 'job')}, all paused`,
    all === 0 && 'No jobs yet',
  ].find(Boolean);
  return { sentence: concern || fine, isFine: !concern };
}
