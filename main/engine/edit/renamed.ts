import { sameData } from '../../base/data.js';
import { valueOfWork } from '../../kinds/index.js';
import { type Job, isRetired } from '../life/job.js';
import type { Turn } from '../turn.js';
import { type AppliedFile, jobsFrom } from './apply.js';

const workOf = ({ spec }: Job) => {
  const { cwd, env, input, steps, hooks } = spec;
  return { value: valueOfWork(spec), cwd, env, input, steps, hooks };
};

/**
 * A job that is renamed in its file is retired, and another one added. Where their work is the same, the new one takes
 * over what that work remembers, such as which snapshots it has made.
 */
export function handOverWorkState({ store }: Turn, files: AppliedFile[]): void {
  const hasState = ({ id }: Job) => store.workState.ofJob(id).length > 0;
  const retired = store.jobs.list({ states: ['cancelled'] }).filter((job) => isRetired(job) && hasState(job));
  const heirs = retired.length ? files.flatMap(({ source }) => jobsFrom(store, source)) : [];
  for (const job of retired) {
    const work = workOf(job);
    const heir = heirs.find((one) => sameData(workOf(one), work) && !hasState(one));
    if (heir) store.workState.move(job.id, heir.id);
  }
}
