import { type Problem, describeWarnings, keyOfProblem } from '../../catalog/problems.js';
import { forgetAlerts } from '../health/alerts.js';
import { changeJob } from '../life/change.js';
import { foundBy, withProblems } from '../health/record.js';
import type { Job } from '../life/job.js';
import type { Turn } from '../turn.js';

/** Ends a problem that the user has dealt with, without waiting for a run. `next` takes its place. */
export function resolveProblem(turn: Turn, job: Job, code: string, step: string, next?: Problem): void {
  const resolved = job.health.problems.find((one) => one.code === code && (one.step ?? '') === step);
  changeJob(turn, job, (draft) => {
    if (!resolved) return;
    const others = foundBy(job.health, resolved.finder).filter((one) => one !== resolved);
    draft.health = withProblems(job.health, resolved.finder, next ? [...others, next] : others, turn.now);
    if (!next) forgetAlerts(draft, ({ key }) => key === keyOfProblem(resolved));
    if (job.last?.result === 'succeeded')
      draft.last = { ...job.last, warning: describeWarnings(foundBy(job.health, 'warning')) };
  });
}
