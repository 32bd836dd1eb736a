import { traitsOf, valueOfWork, withValueOfWork } from '../../kinds/index.js';
import type { Destination } from '../../kinds/kind.js';
import type { DestinationStatus, Job } from '../life/job.js';
import type { JobSpec, WorkSpec } from '../spec.js';
import { badInput } from '../../base/errors.js';
import { listed } from '../../base/units.js';

/* A job whose work has a list of destinations keeps one schedule, and serves each of them by itself. */

export interface JobDestination extends Pick<Destination<unknown>, 'key' | 'name' | 'isSole'> {
  /** What an alert calls it. */
  label: string;
  /** The keys of `needs` that it has itself. */
  ownNeeds: string[];
  /** The job as it would be with this destination alone. */
  spec: JobSpec;
}

/** Also the sole one of work that has no list. */
export function allDestinationsOf<Work extends WorkSpec & Partial<JobSpec>>(work: Work) {
  const all = traitsOf(work).destinations?.(valueOfWork(work)) ?? [];
  return all.map(({ key, name, isNamed, isSole, value, env, needs, overdue }, index) => ({
    ...{ key, name, isSole },
    label: isNamed ? name : `destination ${index + 1}`,
    ownNeeds: Object.keys(needs ?? {}),
    spec: {
      ...withValueOfWork(work, value),
      ...(env && { env: { ...work.env, ...env } }),
      ...(needs && { needs: { ...work.needs, ...needs } }),
      ...(overdue && { overdue }),
    },
  }));
}

/** None for a job without a list of them. */
export const destinationsOf = (spec: JobSpec): JobDestination[] =>
  traitsOf(spec).destinations ? allDestinationsOf(spec).filter(({ isSole }) => !isSole) : [];

export const hasDestinations = (spec: JobSpec): boolean => destinationsOf(spec).length > 0;

export const statusOf = ({ destinations, createdAt }: Job, key: string): DestinationStatus =>
  (destinations && Object.hasOwn(destinations, key) && destinations[key]) || { since: createdAt };

/** The job as it would stand with this destination alone, so that the rules for any job apply. */
export function servedAlone(job: Job, { key, name, spec }: JobDestination): Job {
  const { since, lastSuccessAt, failures = 0, pausedMs, isOverdueTold, sparedUntil } = statusOf(job, key);
  const problems = job.health.problems.filter(({ destination }) => destination === name);
  return {
    ...job,
    ...{ spec, createdAt: since, lastSuccessAt, last: undefined, destinations: undefined },
    health: { problems, failures, pausedMs, isOverdueTold, sparedUntil },
  };
}

export function destinationNamed<Work extends WorkSpec>(work: Work, name: string) {
  const all = allDestinationsOf(work);
  const found = all.find((one) => one.name === name) ?? all.find(({ key }) => key === name);
  if (found) return found;
  const names = listed(
    all.map((one) => `"${one.name}"`),
    'and',
  );
  throw badInput(`there is no destination "${name}"; the job has ${names || 'none'}`);
}
