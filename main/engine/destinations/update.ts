import { keyOfProblem } from '../../catalog/problems.js';
import { forgetAlerts } from '../health/alerts.js';
import { setHealth } from '../health/rule.js';
import type { DestinationStatus, Draft } from '../life/job.js';
import { isFinished } from '../life/job.js';
import { type JobSpec, periodOf } from '../spec.js';
import { allDestinationsOf, statusOf } from './list.js';
import { sameData } from '../../base/data.js';
import { traitsOf, valueOfWork, withValueOfWork } from '../../kinds/index.js';

/** After an edit, each destination keeps its history and its problems, by its place. Those of one that has gone go too. */
export function followDestinations(job: Draft, old: JobSpec, now: number): void {
  const before = allDestinationsOf(old);
  const after = allDestinationsOf(job.spec);
  if ([...before, ...after].every(({ isSole }) => isSole)) return;
  // Such a job's first run is at once, and so is that for a new destination.
  const startsAtOnce = periodOf(job.spec) && !job.spec.at && job.lastStart !== undefined && !isFinished(job);
  const statusFor = ({ key, spec }: (typeof after)[number]): DestinationStatus => {
    const known = before.find((one) => one.key === key);
    if (!known) return { since: now, dueAt: startsAtOnce ? now : undefined };
    const { createdAt: since, lastSuccessAt, health } = job;
    const { failures, pausedMs, isOverdueTold } = health;
    const status = known.isSole
      ? { since, lastSuccessAt, failures, pausedMs, isOverdueTold }
      : statusOf(job, key);
    return spec.overdue === known.spec.overdue ? status : { ...status, isOverdueTold: undefined };
  };
  const statuses = after.map((one) => [one.key, statusFor(one)] as const);
  const [sole] = after.filter(({ isSole }) => isSole);
  if (sole) job.lastSuccessAt = statusFor(sole).lastSuccessAt;
  job.destinations = sole || !after.length ? undefined : Object.fromEntries(statuses);

  const problems = job.health.problems.flatMap((problem) => {
    const isOfWork = (problem.finder === 'failure' || problem.finder === 'warning') && !problem.step;
    const had = before.find(({ name, isSole }) => (isSole ? isOfWork : name === problem.destination));
    if (!had) return problem;
    const has = after.find(({ key }) => key === had.key);
    return has ? { ...problem, destination: has.isSole ? undefined : has.name } : [];
  });
  setHealth(job, { problems });
  const standing = problems.map(keyOfProblem);
  forgetAlerts(job, ({ destination, event, key = '' }) =>
    event === 'overdue'
      ? Boolean(destination) && !after.some(({ name }) => name === destination)
      : !standing.includes(key),
  );
}

/** Needs that the user has left as they were follow the places that they were for. A file says just what it says. */
export function withNeedsInPlace(spec: JobSpec, old: JobSpec): JobSpec {
  if (!spec.needs || traitsOf(spec) !== traitsOf(old) || !sameData(spec.needs, old.needs)) return spec;
  const edited = traitsOf(spec).afterEdit?.(valueOfWork(spec), valueOfWork(old), spec.needs);
  if (!edited) return spec;
  return {
    ...withValueOfWork(spec, edited.value),
    needs: Object.keys(edited.needs).length ? edited.needs : undefined,
  };
}
