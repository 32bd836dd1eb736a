import path from 'node:path';
import { ALL_NEEDS } from '../catalog/needs/index.js';
import { definitionOfTrigger } from '../catalog/triggers/index.js';
import { kindOf, traitsOf, valueOfWork } from '../catalog/work/index.js';
import { HOOK_NAMES, type JobSpec, type WorkSpec } from '../engine/spec.js';

/** `~` is left for the run to expand. A Windows path stays as it is on every OS, so that a file is portable. */
const isAnchored = (file: string): boolean => /^~($|[\\/])/.test(file) || path.win32.isAbsolute(file);

/** Makes a job's relative paths absolute: `cwd` against `folder`, and the others against `cwd` where there is one. */
export function anchorPaths(spec: JobSpec, folder: string): JobSpec {
  const within = (base: string) => (file: string) => {
    if (isAnchored(file)) return file;
    return path.join(base, file) + (file === '.' ? path.sep : '');
  };

  function anchorWork<Work extends WorkSpec>(work: Work, base: string): Work {
    const cwd = work.cwd && within(base)(work.cwd).replace(/(?<=[^:\\/])[\\/]$/, '');
    const anchor = within(cwd ?? base);
    const value = traitsOf(work).anchor?.(valueOfWork(work), anchor);
    const [envFile, addPath] = [work.envFile, work.addPath].map((files) => files?.map(anchor));
    return { ...work, cwd, envFile, addPath, ...(value === undefined ? {} : { [kindOf(work)]: value }) };
  }

  const job = anchorWork(spec, folder);
  const anchor = within(job.cwd ?? folder);
  return {
    ...job,
    steps: job.steps?.map((step) => anchorWork(step, job.cwd ?? folder)),
    hooks:
      job.hooks &&
      Object.fromEntries(
        HOOK_NAMES.map((name) => [
          name,
          job.hooks?.[name]?.map((hook) => anchorWork(hook, job.cwd ?? folder)),
        ]),
      ),
    needs:
      job.needs &&
      Object.fromEntries(
        ALL_NEEDS.map(([key, need]) => {
          const value = job.needs?.[key];
          return [key, value !== undefined && need.anchor ? need.anchor(value, anchor) : value];
        }),
      ),
    on: job.on?.map((trigger) => definitionOfTrigger(trigger).anchor?.(trigger, anchor) ?? trigger),
  };
}
