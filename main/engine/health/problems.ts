import { describeDuration } from '../../base/units.js';
import { type Problem, plainFailure } from '../../catalog/problems.js';
import type { Job } from '../life/job.js';
import { type Health, type State, HEALTHS } from '../life/state.js';
import type { StoredProblem } from './record.js';
import { TROUBLES, hasFailed, overdueFrom, standingProblems, troubleOf } from './rule.js';
import { destinationsOf, servedAlone } from '../destinations/list.js';
import { namingDestination } from '../destinations/naming.js';

/** A problem, and the health that a job has if it is its worst. */
export interface RatedProblem extends Problem {
  health: Exclude<Health, 'good'>;
}

/** For a job that has failed without a run of its own: with its parent, or before it was imported. */
function failureWithoutRun({ last }: Job): RatedProblem {
  const detail = last?.message ?? null;
  return last?.inherited
    ? {
        code: 'parent-failed',
        summary: 'a job before it has failed',
        detail,
        remedy: 'run',
        health: 'failing',
      }
    : { ...plainFailure('it gave no reason'), detail, health: 'failing' };
}

function overdueProblem(job: Job, now: number, reason: string): RatedProblem {
  const summary = `no success for ${describeDuration(now - (job.lastSuccessAt ?? job.createdAt))}`;
  const remedies: Partial<Record<State['is'], string>> = { running: 'cancel-run', asking: 'answer' };
  return {
    code: 'overdue',
    summary,
    detail: `${summary}. ${reason}`,
    remedy: remedies[job.state.is] ?? 'run',
    health: 'overdue',
  };
}

/** Of problems that are equally bad: those that ask for a decision, and then the newest. */
export const mostPressingFirst = (problems: StoredProblem[]): StoredProblem[] =>
  problems.toSorted((a, b) => urgencyOf(b) - urgencyOf(a) || b.since - a.since);

const urgencyOf = ({ remedy, alternative }: Problem): number =>
  Number(remedy !== 'log') + Number(alternative !== undefined);

/** All that is wrong with a job, worst first. `reason` is why it is not running, and `reasons` that of each destination by its key. */
export function problemsOf(
  job: Job,
  now: number,
  zone: string,
  reason: string,
  reasons = new Map<string, string>(),
): RatedProblem[] {
  const problems = mostPressingFirst(standingProblems(job)).map(
    ({ finder, since: _since, isCommon, destination, ...problem }): RatedProblem => ({
      ...problem,
      ...(destination && !isCommon && { destination }),
      health: TROUBLES[finder],
    }),
  );
  if (troubleOf(job) === 'failing' && !hasFailed(job)) problems.push(failureWithoutRun(job));
  const isOverdue = (one: Job) => (overdueFrom(one, zone, now) ?? Infinity) <= now;
  const destinations = destinationsOf(job.spec);
  if (!destinations.length && isOverdue(job)) problems.push(overdueProblem(job, now, reason));
  for (const destination of destinations) {
    const alone = servedAlone(job, destination);
    if (!isOverdue(alone)) continue;
    const problem = overdueProblem(alone, now, reasons.get(destination.key) ?? reason);
    problems.push(namingDestination(destination, problem));
  }
  // A run that has failed for want of a secret says what the check of its readiness says.
  return problems
    .sort((a, b) => HEALTHS.indexOf(a.health) - HEALTHS.indexOf(b.health))
    .filter((problem, index, all) => all.findIndex((one) => isSameProblem(one, problem)) === index);
}

const isSameProblem = (one: Problem, other: Problem): boolean =>
  one.code === other.code &&
  one.remedy === other.remedy &&
  one.subject === other.subject &&
  (one.destination === other.destination || !one.destination || !other.destination) &&
  (one.step === other.step || !one.step || !other.step);
