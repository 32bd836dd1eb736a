import { sameData } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import { type Job, isRetired } from '../life/job.js';
import { linkOf } from '../life/linked.js';
import { type Incoming, type Source, isSameFile, pathsOf } from '../life/source.js';
import { ITEM_VARIABLE, type JobSpec } from '../spec.js';
import type { Store } from '../tables.js';

/* What applying files means for the jobs that are stored: whose each name is, and which are left over. */

export interface AppliedFile {
  source: Source;
  jobs: JobSpec[];
  /** The folders that a `foreach` could not look into. The jobs for what was in them are not left over. */
  awayFolders: string[];
}

export const namedTwice = (name: string, first: string, second: string): string =>
  `job "${name}" is in both ${first} and ${second}; rename it in one of them`;

const workOf = ({ paused: _paused, finished: _finished, ...spec }: JobSpec) => spec;

/** What is lost where a file's entry takes the place of this job. */
function lossOf(job: Job, spec: JobSpec, source: Source, isHandedOver: boolean): string | undefined {
  const { name } = spec;
  if (job.source && !isHandedOver)
    return `job "${name}" came from ${job.source.file}; ${source.file} replaces it`;
  const isByHand = job.source ? job.source.isEdited : !job.fromFile;
  if (!isByHand || sameData(workOf({ ...job.spec, ...job.said }), workOf(spec))) return undefined;
  return `job "${name}" had been ${job.source ? 'changed' : 'made'} by hand; ${source.file} replaces that`;
}

/**
 * A file's jobs, each with its source. Refuses a name that a linked file has, unless that file is among `together`,
 * the files that are applied at the same time. Warns of what else is overwritten.
 */
export function claimNames(
  store: Store,
  { source, jobs }: AppliedFile,
  together: AppliedFile[],
  warn: (warning: string) => void,
): Incoming[] {
  return jobs.map((spec): Incoming => {
    const job = store.jobs.named(spec.name).at(-1);
    if (!job || isRetired(job)) return { ...spec, source };
    const held = job.source;
    const isHandedOver = held !== undefined && together.some((other) => isSameFile(other.source, held));
    const linked = linkOf(store, job) && held;
    if (linked && !isHandedOver) throw badInput(namedTwice(spec.name, linked.file, source.file));
    const loss = lossOf(job, spec, source, isHandedOver);
    if (loss) warn(loss);
    // A linked file that is applied by another of its paths stays linked.
    const isAlias = linked && linked.file !== source.file && isSameFile(linked, source);
    return { ...spec, source: isAlias ? linked : source };
  });
}

export function isFromAwayFolder({ spec }: Job, { awayFolders }: AppliedFile): boolean {
  const item = spec.env?.[ITEM_VARIABLE];
  return (
    item !== undefined &&
    awayFolders.some((folder) => item.startsWith(folder) && /^([\\/]|$)/.test(item.slice(folder.length)))
  );
}

export const jobsFrom = (store: Store, source: Source): Job[] =>
  store.jobs.fromSource(pathsOf(source)).filter((job) => !isRetired(job));

/** The jobs that came from these files, and that none of them has now. */
export function orphansOf(store: Store, files: AppliedFile[]): Job[] {
  const names = new Set(files.flatMap(({ jobs }) => jobs.map(({ name }) => name)));
  const orphans = files.flatMap((file) =>
    store.jobs
      .namesFromSource(pathsOf(file.source))
      .flatMap(({ id, name }) => (names.has(name) ? [] : (store.jobs.get(id) ?? [])))
      .filter((job) => !isRetired(job) && !isFromAwayFolder(job, file)),
  );
  return [...new Map(orphans.map((job) => [job.id, job])).values()];
}

/** Retiring a job that the files still wait for would quietly end those too. */
export function refuseLostParents(specs: JobSpec[], orphans: Job[]): void {
  const lost = new Set(orphans.map(({ spec }) => spec.name));
  for (const { name, after = [] } of lost.size ? specs : []) {
    const parent = after.find((one) => lost.has(one));
    if (parent) throw badInput(`job "${name}": after: "${parent}" is no longer in its file`);
  }
}
