import { badInput } from '../../base/errors.js';
import type { Store } from '../tables.js';
import { type Job, isRetired } from './job.js';
import type { FileLink, LinkFault } from './source.js';

/* What being linked to a file, or retired from one, means for a job. */

export const linksOf = (store: Store): FileLink[] => store.getMeta('links') ?? [];

/** The link that decides what this job is. */
export function linkOf(store: Store, job: Job): FileLink | undefined {
  const file = isRetired(job) ? undefined : job.source?.file;
  return file === undefined ? undefined : linksOf(store).find(({ files }) => files.includes(file));
}

/** For a change that the job's file would take back. */
export function refuseLinked(store: Store, job: Job, verb: 'change' | 'remove'): void {
  if (!linkOf(store, job)) return;
  throw badInput(
    `"${job.spec.name}" follows the linked file ${job.source?.file}; ${verb} it there, or detach it first with "lull unlink --job"`,
  );
}

export function refuseRetired(job: Job): void {
  if (isRetired(job))
    throw badInput(`"${job.spec.name}" is retired; put it back in ${job.source?.file} to have it again`);
}

/** What keeps a linked job's file from being followed. */
export function faultOfSource(store: Store, job: Job): LinkFault | undefined {
  const link = linkOf(store, job);
  return link?.faults.find(({ file }) => file === job.source?.file || file === link.path);
}

/** For the status, which outlives the process that found the faults. */
export const linkWarnings = (store: Store): string[] =>
  linksOf(store).flatMap(({ faults }) =>
    faults.map(({ message }) => `${message.split('\n')[0]?.replace(/\.$/, '')} (its jobs stay as they were)`),
  );
