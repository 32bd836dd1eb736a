import { findJob } from '../../../api/lookup.js';
import { badInput } from '../../../base/errors.js';
import { listed } from '../../../base/units.js';
import {
  type Job,
  type NamedWork,
  type Store,
  allDestinationsOf,
  destinationNamed,
  worksOf,
} from '../../../engine/index.js';
import { traitsOf } from '../../index.js';
import type { JobSource } from '../contract/views.js';
import { oneBackup } from '../destinations.js';
import { conversionOf } from '../recipes/conversion.js';
import { recordOf } from '../state.js';
import { placeOf } from '../worker/open.js';

/** A piece of a job's work that files can be got back from. */
export interface JobWork extends NamedWork {
  job: Job;
  /** Of a backup with a list of destinations: the name of the one that `work` goes to. */
  destination?: string;
}

/** The one that `step` names, or else the job's own work, or else the only one that offers `action`. */
function findWork(store: Store, { job: ref, step }: JobSource, action: 'restore' | 'verify'): JobWork {
  const job = findJob(store, ref);
  const { name } = job.spec;
  const works = worksOf(job.spec).filter(({ work }) => traitsOf(work).actions?.[action]);
  const [first] = works;
  if (!first) {
    const offer = conversionOf(job.spec) ? '; "lull convert" makes it one' : '';
    throw badInput(`"${name}" is no ${action === 'restore' ? 'backup or copy' : 'backup'} job${offer}`);
  }
  const isObvious = step === undefined && (works.length === 1 || !first.step);
  const found = isObvious ? first : works.find((one) => one.step === step);
  if (found) return { ...found, job };
  const steps = listed(works.flatMap((one) => (one.step ? `"${one.step}"` : [])));
  if (step === undefined) throw badInput(`"${name}" has several backups; choose one with --step: ${steps}`);
  throw badInput(
    `"${name}" has no backup in a step "${step}"; ${steps ? `it has one in ${steps}` : 'leave out --step'}`,
  );
}

/** The same once for each destination, or only for the one that is named. */
export function findWorks(store: Store, source: JobSource, action: 'restore' | 'verify'): JobWork[] {
  const found = findWork(store, source, action);
  const { work } = found;
  const meant =
    source.destination === undefined ? allDestinationsOf(work) : [destinationNamed(work, source.destination)];
  if (!meant.length) return [found];
  return meant.map(({ spec, name, isSole }) => ({
    ...found,
    work: spec,
    destination: isSole ? undefined : name,
  }));
}

/** Of a `backup`, with what it has stored. */
export function withRecordOf(store: Store, found: JobWork) {
  const spec = oneBackup(found.work.backup);
  const { job, step, destination } = found;
  const stored = store.workState.get(job.id, step);
  const source: JobSource = { job: job.id, step, destination };
  return {
    ...found,
    source,
    spec,
    stored,
    record: recordOf(stored, spec),
    place: placeOf(spec.to, found.work.cwd),
  };
}

export type JobBackup = ReturnType<typeof withRecordOf>;

export const findBackups = (store: Store, source: JobSource): JobBackup[] =>
  findWorks(store, source, 'verify').map((found) => withRecordOf(store, found));

/** The first, unless a destination is named. */
export const findBackup = (store: Store, source: JobSource): JobBackup =>
  findBackups(store, source)[0] as JobBackup;
