import { describeDuration, describeSize, SECOND } from '../base/units.js';
import { type Run, WAITS } from '../engine/index.js';
import type { JobView, RunView } from '../contract/views.js';

/* A run in words, for the terminal, the window and the log alike. */

const ENDINGS = {
  succeeded: 'succeeded',
  failed: 'failed',
  retry: 'failed, and will be tried again',
  stopped: 'was stopped',
  cancelled: 'was cancelled',
  skipped: 'was skipped',
};

export function describeResult(run: Run): string {
  const { job, id, operation, start, end, result, stopReason, message, warning } = run;
  const notes = [stopReason, message, warning && `warning: ${warning}`].filter(Boolean).join('; ');
  const took = describeDuration((end ?? start) - start);
  const subject = operation ? `the operation ${operation} of "${job}"` : `"${job}"`;
  return `${subject} ${ENDINGS[result ?? 'stopped']} (run ${id}, ${took})${notes && `: ${notes}`}`;
}

/** A run that is less late than this is on time, for people. */
export const ON_TIME = 60 * SECOND;

/** "2 h late: asleep 1 h 40 min, then waiting for mains power". The last cause takes the rest of the time. */
export function describeLateness({
  start,
  dueAt,
  waited,
}: Pick<RunView, 'start' | 'dueAt' | 'waited'>): string | undefined {
  const late = Date.parse(start) - Date.parse(dueAt);
  if (late < ON_TIME) return undefined;
  const causes = waited
    .filter(({ seconds }) => seconds * SECOND >= Math.min(ON_TIME, late / 10))
    .map(({ for: cause, seconds }, index, all) =>
      index === all.length - 1 ? WAITS[cause] : `${WAITS[cause]} ${describeDuration(seconds * SECOND)}`,
    );
  return `${describeDuration(late)} late${causes.length ? `: ${causes.join(', then ')}` : ''}`;
}

/** Less than this would be wrong by the time that it is read. */
const WORTH_SAYING = 10;

export function describeTimeLeft({ secondsLeft }: Pick<JobView, 'secondsLeft'>): string {
  if (secondsLeft === null || secondsLeft < WORTH_SAYING) return '';
  return secondsLeft < 60
    ? 'less than a minute left'
    : `about ${describeDuration(secondsLeft * SECOND)} left`;
}

export function describeUsage({ usage }: Pick<RunView, 'usage'>): string {
  const parts = [
    typeof usage?.cpuSeconds === 'number' &&
      `${describeDuration(usage.cpuSeconds * SECOND)} of processor time`,
    usage?.peakMemory && `${describeSize(usage.peakMemory)} at most`,
    usage?.batterySeconds && `${describeDuration(usage.batterySeconds * SECOND)} on battery`,
  ];
  return parts.filter(Boolean).join(', ');
}

/** Runs and operations in one list, oldest first. */
export const inOrder = ({ runs, operations }: { runs: RunView[]; operations: RunView[] }): RunView[] =>
  [...runs, ...operations].sort((one, other) => one.id - other.id);
