import { SECOND, describeDuration, describeTime, plural } from '../base/units.js';
import { WAITS } from '../engine/index.js';
import type { Report } from '../contract/views.js';

type Line = Report['jobs'][number];

const MAX_LISTED = 40;

function describeRuns({ name, succeeded, failed, late, waited }: Line): string {
  const [longest] = [...waited].sort((a, b) => b.seconds - a.seconds);
  const why = longest ? ` (${describeDuration(longest.seconds * SECOND)} in all ${WAITS[longest.for]})` : '';
  const parts = [
    succeeded && `${succeeded} succeeded`,
    failed && `${failed} failed`,
    late && `${late} late${why}`,
  ];
  return `  ${name}: ${parts.filter(Boolean).join(', ')}`;
}

function batteryLines(jobs: Line[]): string[] {
  const costliest = jobs
    .filter(({ batterySeconds }) => batterySeconds > 0)
    .sort((a, b) => b.batteryCpuSeconds - a.batteryCpuSeconds || b.batterySeconds - a.batterySeconds)
    .slice(0, 3)
    .map(
      ({ name, batterySeconds, batteryCpuSeconds }) =>
        `  ${name}: ran for ${describeDuration(batterySeconds * SECOND)}, with ${batteryCpuSeconds ? describeDuration(batteryCpuSeconds * SECOND) : 'under a second'} of processor time`,
    );
  return costliest.length ? ['', 'On battery, these cost most:', ...costliest] : [];
}

/** Without `withProblems` it has nothing that a job printed. */
export function reportLines({ from, to, summary, jobs }: Report, withProblems = true): string[] {
  const now = Date.parse(to);
  const total = (key: 'succeeded' | 'failed') => jobs.reduce((sum, job) => sum + job[key], 0);
  const describeProblem = ({ name, health, problem, lastSuccessAt }: Line) => {
    const last = lastSuccessAt
      ? `last succeeded ${describeTime(Date.parse(lastSuccessAt), now)}`
      : 'never succeeded';
    return `  ${name} (${health}, ${last})${withProblems ? `: ${problem}` : ''}`;
  };
  const some = (lines: string[]) =>
    lines.length > MAX_LISTED
      ? [...lines.slice(0, MAX_LISTED), `  and ${lines.length - MAX_LISTED} more`]
      : lines;
  const span = describeDuration(now - Date.parse(from));
  return [
    `${summary}.`,
    ...some(jobs.filter(({ health }) => health !== 'good').map(describeProblem)),
    '',
    `In the last ${span}, ${plural(total('succeeded'), 'run')} succeeded and ${total('failed')} failed.`,
    ...some(jobs.filter(({ succeeded, failed }) => succeeded + failed).map(describeRuns)),
    ...batteryLines(jobs),
  ];
}
