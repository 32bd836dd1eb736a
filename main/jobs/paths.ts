import path from 'node:path';
import type { JobSpec, StepSpec } from '../engine/spec.js';

/** `~` is left for the run to expand. A Windows path stays as it is on every OS, so that a file is portable. */
const isAnchored = (file: string): boolean => /^~($|[\\/])/.test(file) || path.win32.isAbsolute(file);

/** Makes a job's relative paths absolute: `cwd` against `folder`, and the others against `cwd` where there is one. */
export function anchorPaths(spec: JobSpec, folder: string): JobSpec {
  const within = (base: string) => (file: string) => {
    if (isAnchored(file)) return file;
    return path.join(base, file) + (file === '.' ? path.sep : '');
  };

  function anchorWork<Work extends StepSpec>(work: Work, base: string): Work {
    const cwd = work.cwd && within(base)(work.cwd).replace(/(?<=[^:\\/])[\\/]$/, '');
    const anchor = within(cwd ?? base);
    return {
      ...work,
      cwd,
      script: work.script && anchor(work.script),
      download: work.download && { ...work.download, to: anchor(work.download.to) },
      upload: work.upload && { ...work.upload, file: anchor(work.upload.file) },
    };
  }

  const job = anchorWork(spec, folder);
  const anchor = within(job.cwd ?? folder);
  return {
    ...job,
    steps: job.steps?.map((step) => anchorWork(step, job.cwd ?? folder)),
    needs: job.needs?.path ? { ...job.needs, path: anchor(job.needs.path) } : job.needs,
    on: job.on?.map((trigger) => {
      if (typeof trigger === 'string' || !('files' in trigger)) return trigger;
      return {
        ...trigger,
        files: trigger.files.map((glob) =>
          glob.startsWith('!') ? `!${anchor(glob.slice(1))}` : anchor(glob),
        ),
      };
    }),
  };
}
