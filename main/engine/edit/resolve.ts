import { type Problem, describeWarnings, keyOfProblem, uniqueProblems } from '../../catalog/problems.js';
import { forgetAlerts } from '../health/alerts.js';
import { foundBy, withProblems } from '../health/record.js';
import { setHealth } from '../health/rule.js';
import { changeJob } from '../life/change.js';
import type { Draft, Job } from '../life/job.js';
import { UNWELL } from '../life/state.js';
import type { Turn } from '../turn.js';
import { destinationsOf } from '../destinations/list.js';
import { namingDestination } from '../destinations/naming.js';

/** Ends a problem that the user has dealt with, without waiting for a run. `next` takes its place. */
export function resolveProblem(
  turn: Turn,
  job: Job,
  { code, step = '', subject, destination }: Pick<Problem, 'code' | 'step' | 'subject' | 'destination'>,
  next?: Problem,
): void {
  const resolved = job.health.problems.find(
    (one) =>
      one.code === code &&
      (one.step ?? '') === step &&
      one.subject === subject &&
      one.destination === destination,
  );
  changeJob(turn, job, (draft) => {
    if (!resolved) return;
    const others = foundBy(job.health, resolved.finder).filter(
      (one) => one !== resolved && one.destination === destination,
    );
    const owner = destinationsOf(job.spec).find(({ name }) => name === destination);
    const following = next && owner ? namingDestination(owner, next) : next;
    const found = following ? [...others, following] : others;
    draft.health = withProblems(job.health, resolved.finder, found, turn.now, destination);
    const standing = job.health.problems.map(keyOfProblem);
    if (!next)
      forgetAlerts(draft, ({ key = '' }) => key === keyOfProblem(resolved) && !standing.includes(key));
    if (job.last?.result === 'succeeded')
      draft.last = { ...job.last, warning: describeWarnings(uniqueProblems(foundBy(job.health, 'warning'))) };
  });
}

/** The user has done the remedy of those problems, so what is left is to try again. `done` says what they did. */
export function awaitRetry(job: Draft, done: string, picks: (problem: Problem) => boolean): void {
  const problems = job.health.problems.map((problem) => {
    const isOfRun = problem.finder === 'failure' || problem.finder === 'warning';
    if (!isOfRun || !picks(problem)) return problem;
    return { ...problem, detail: `${problem.summary} (${done} since)`, remedy: 'run' };
  });
  setHealth(job, { problems });
}

export function noteSecretChange(turn: Turn, name: string): void {
  const isAbout = ({ remedy, subject }: Problem) =>
    subject === name && (remedy === 'set-secret' || remedy === 'undo-secret');
  for (const job of turn.store.jobs.list({ health: UNWELL, now: turn.now })) {
    if (job.health.problems.some(isAbout))
      changeJob(turn, job, (draft) => awaitRetry(draft, `the secret "${name}" has been set`, isAbout));
  }
}
