import { SECOND, describeDuration, describeTime, plural } from '../base/units.js';
import { WAITS } from './run-words.js';
import type { Report } from './views.js';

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
  ];
}
