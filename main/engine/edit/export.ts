import { parentsOf } from '../life/graph.js';
import { isRetired, type Job } from '../life/job.js';
import { isUnfinished } from '../life/state.js';
import type { JobSpec } from '../spec.js';
import type { Store } from '../tables.js';

export const definitionOf = (job: Job): JobSpec => {
  const { paused: _declared, ...spec } = job.spec;
  return job.paused ? { ...spec, paused: true } : spec;
};

/** Jobs as a file has them. Its names must be unique, so the earlier links of an appended chain are numbered. */
export function exportable(store: Store, jobs: Job[]): JobSpec[] {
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
      const { after: _declared, ...spec } = definitionOf(job);
      const parents = parentsOf(store, job).filter((parent) => !isRetired(parent));
      return {
        ...spec,
        name: nameOf(job),
        ...(parents.length ? { after: parents.map(nameOf) } : {}),
        ...(isUnfinished(job.state) || job.state.is === 'retired' ? {} : { finished: job.state.is }),
      };
    });
}
