import { findJob } from '../../../api/lookup.js';
import { badInput } from '../../../base/errors.js';
import { listed } from '../../../base/units.js';
import { type Job, type NamedWork, type Store, worksOf } from '../../../engine/index.js';
import { traitsOf, valueOfWork } from '../../index.js';
import type { JobSource } from '../contract/views.js';
import type { BackupSpec } from '../definition.js';
import { conversionOf } from '../recipes/conversion.js';
import { recordOf } from '../state.js';
import { placeOf } from '../worker/open.js';

/** A piece of a job's work that files can be got back from. */
export interface JobWork extends NamedWork {
  job: Job;
}

/** The one that `step` names, or else the job's own work, or else the only one that offers `action`. */
export function findWork(store: Store, { job: ref, step }: JobSource, action: 'restore' | 'verify'): JobWork {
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

/** The same for a `backup`, with what it has stored. */
export function findBackup(store: Store, source: JobSource) {
  const found = findWork(store, source, 'verify');
  const spec = valueOfWork(found.work) as BackupSpec;
  const stored = store.workState.get(found.job.id, found.step);
  return { ...found, spec, stored, record: recordOf(stored, spec), place: placeOf(spec.to, found.work.cwd) };
}
