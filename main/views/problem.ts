import { describeProblem } from '../catalog/problems.js';
import { type Job, type RatedProblem, firstFoundBy } from '../engine/index.js';
import { commandAdviceOf, withCommandAdvice } from '../words/actions.js';
import { adviseOn, labelledProblem, withStop } from '../words/health.js';

const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** "Failed 3 times in a row: exit 1". */
export function describeFailure({ health, last }: Job): string {
  const failure = firstFoundBy(health, 'failure');
  const message = failure ? describeProblem(failure) : (last?.message ?? 'it gave no reason');
  // The job's count is of all its destinations together.
  const streak = health.failures > 1 && !failure?.destination ? ` ${health.failures} times in a row` : '';
  return `Failed${streak}: ${message}`;
}

/** The worst problem, and what to do. */
export function problemOf(job: Job, problems: RatedProblem[]): string | null {
  const { name } = job.spec;
  const [worst] = problems;
  if (!worst) return null;
  if (worst.health !== 'failing') {
    const alike = problems.filter(({ health }) => health === worst.health);
    // Several warnings mostly have the same advice, so only the last gives it.
    const isLast = (problem: RatedProblem) => problem === alike.at(-1);
    const worded = (one: RatedProblem) => withStop(withCommandAdvice(one, name, labelledProblem(one)));
    return alike.map((problem) => (isLast(problem) ? adviseOn(problem, name) : worded(problem))).join(' ');
  }
  // What it lacks is the likely cause.
  const lack = problems.find(({ health }) => health === 'unready');
  const failure = worst.destination ? labelledProblem(worst) : describeFailure(job);
  if (!lack || commandAdviceOf(worst, name)) return adviseOn(worst, name, failure);
  return `${withStop(failure)} ${withStop(capitalized(withCommandAdvice(lack, name)))}`;
}
