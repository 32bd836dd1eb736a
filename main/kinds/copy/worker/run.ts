import fs from 'node:fs';
import { resolveUserPath } from '../../../base/paths.js';
import { workerInSubprocess } from '../../../workers/subprocess/index.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { Worker } from '../../../workers/worker.js';
import { type DiskParts, diskAway } from '../../backup/worker/presence.js';
import { plainPattern } from '../../../catalog/exclude.js';
import { secretsIn } from '../../../secrets/ledger.js';

/** The owner's side of a copy, which waits for a restore from the same folder. */
export const runCopy: Worker<Parameters<ReturnType<typeof workerInSubprocess>>[1] & DiskParts> = async (
  task,
  context,
) => {
  const work = await context.followDrives(task.work);
  const to = resolveUserPath(work.copy?.to ?? '', work.cwd);
  // Under the empty place of a disk, the copy would fill this computer's own.
  if (await context.awayAmong([to])) throw diskAway(to);
  // A copy is not encrypted.
  const secrets = plainPattern(secretsIn(fs.realpathSync.native(context.paths.home)));
  const copy = work.copy && { ...work.copy, exclude: [...(work.copy.exclude ?? []), secrets] };
  const guarded = { ...task, work: { ...work, copy } };
  return exclusively(to, 'a copy', task, () => workerInSubprocess('copy')(guarded, context));
};
