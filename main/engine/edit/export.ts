import { parentsOf, repeats } from '../life/graph.js';
import { isRetired, type Job } from '../life/job.js';
import { isUnfinished } from '../life/state.js';
import { nextRunOf, snoozedUntilOf } from '../life/timing.js';
import type { JobSpec } from '../spec.js';
import type { Store } from '../tables.js';

export const definitionOf = (job: Job): JobSpec => {
  const { paused: _declared, ...spec } = job.spec;
  return job.paused ? { ...spec, paused: true } : spec;
};

/** A snooze that has moved a job's only run becomes its time, or an import would run it at once. */
function withSnooze(store: Store, job: Job, now: number): JobSpec {
  const definition = definitionOf(job);
  const next = nextRunOf(job);
  if (snoozedUntilOf(job, now) === undefined || next === null || repeats(store, job)) return definition;
  const { delay: _delay, from: _from, until: _until, ...spec } = definition;
  return { ...spec, at: new Date(next).toISOString() };
}

/** Jobs as a file has them. Its names must be unique, so the earlier links of an appended chain are numbered. */
export function exportable(store: Store, jobs: Job[], now: number): JobSpec[] {
  const nameOf = (job: Job): string => {
    const links = store.jobs.named(job.spec.name);
    const position = links.findIndex(({ id }) => id === job.id) + 1;
    return position === links.length
      ? job.spec.name
      : `${[...job.spec.name].slice(0, 90).join('')} (${position})`;
  };
  // A file that named a retired job would bring it back.
  return jobs
    .filter((job) => !isRetired(job) && !job.isTrial)
    .map((job) => {
      const { after: _declared, ...spec } = withSnooze(store, job, now);
      const parents = parentsOf(store, job).filter((parent) => !isRetired(parent));
      return {
        ...spec,
        name: nameOf(job),
        ...(parents.length ? { after: parents.map(nameOf) } : {}),
        ...(isUnfinished(job.state) || job.state.is === 'retired' ? {} : { finished: job.state.is }),
      };
    });
}

/** A file that names a job in `after` is refused wherever that job is not. */
export function withAncestors(store: Store, jobs: Job[]): Job[] {
  const all = new Map(jobs.map((job) => [job.id, job]));
  for (const job of all.values())
    for (const parent of parentsOf(store, job)) if (!all.has(parent.id)) all.set(parent.id, parent);
  return [...all.values()];
}
