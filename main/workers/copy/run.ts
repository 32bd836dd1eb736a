import { resolveUserPath } from '../../base/paths.js';
import { workerApart } from '../apart/index.js';
import { exclusively } from '../exclusive.js';

/** The owner's side of a copy, which waits for a restore from the same folder. */
export const runCopy: ReturnType<typeof workerApart> = (task, context) =>
  exclusively(resolveUserPath(task.work.copy?.to ?? '', task.work.cwd), 'a copy', task, () =>
    workerApart('copy')(task, context),
  );
