import path from 'node:path';
import { withTilde } from '../base/text.js';
import { anchorNeeds } from '../catalog/needs/index.js';
import { definitionOfTrigger } from '../catalog/triggers/index.js';
import { kindOf, traitsOf, valueOfWork } from '../kinds/index.js';
import { type JobSpec, type WorkSpec, HOOK_NAMES } from '../engine/index.js';

/** `~` is left for the run to expand. A Windows path stays as it is on every OS, so that a file is portable. */
const isAnchored = (file: string): boolean => /^~($|[\\/])/.test(file) || path.win32.isAbsolute(file);

/**
 * Spells `$HOME` at the start of a job's paths as `~`. With a `folder`, it also makes relative paths absolute: `cwd`
 * against that, and the others against `cwd` where there is one.
 */
export function anchorPaths(spec: JobSpec, folder: string | undefined): JobSpec {
  const within = (base: string | undefined) => (typed: string) => {
    const file = withTilde(typed);
    if (folder === undefined || isAnchored(file)) return file;
    return path.join(base ?? folder, file) + (file === '.' ? path.sep : '');
  };

  function anchorWork<Work extends WorkSpec>(work: Work, base: string | undefined): Work {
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
    needs: job.needs && anchorNeeds(job.needs, anchor),
    on: job.on?.map((trigger) => definitionOfTrigger(trigger).anchor?.(trigger, anchor) ?? trigger),
  };
}
