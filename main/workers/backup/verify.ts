import fs from 'node:fs';
import path from 'node:path';
import { LullError } from '../../base/errors.js';
import { plural } from '../../base/units.js';
import type { RepositoryRecord } from '../../catalog/backup/memory.js';
import type { Task } from '../../engine/ports.js';
import { apart } from './apart.js';
import type { Repository, Snapshot } from './repository.js';
import { withScratch } from './scratch.js';
import { type ToolContext, ToolFailure } from './tool-runner.js';

/** A repository up to this size is read whole. A larger one takes up to a year of monthly verifications. */
const SHARE_BYTES = 2_000_000_000;
const MAX_SHARES = 12;

/** What a verification has found, in words, and what to remember of it. */
export interface Proof {
  words: string;
  change: RepositoryRecord;
}

function restoreSample(repository: Repository, snapshot: Snapshot, task: Task, context: ToolContext) {
  return withScratch(context.paths, async (scratch) => {
    task.setProgress({ fraction: null, text: 'Restoring a sample' });
    const listing = { file: path.join(scratch, 'listing'), format: repository.format };
    await repository.list(snapshot, listing.file);
    const sample = await apart('pickSample', listing, task.signal);
    if (!sample.length) throw new ToolFailure('the snapshot holds no file to restore', undefined);
    const folder = path.join(scratch, 'sample');
    fs.mkdirSync(folder);
    await repository.extract(
      snapshot,
      sample.map((entry) => entry.path),
      folder,
    );
    const { compared, fault } = await apart(
      'compareSample',
      { sample, folder, madeAt: snapshot.at },
      task.signal,
    );
    if (fault) throw new ToolFailure(fault, undefined);
    return `restored ${plural(sample.length, 'file')}, and compared ${compared} with the unchanged original`;
  });
}

/** Checks the repository, and restores a sample of `snapshot`. It throws where that could not even be tried. */
export async function verify(
  repository: Repository,
  snapshot: Snapshot | undefined,
  record: RepositoryRecord,
  task: Task,
  context: ToolContext,
): Promise<Proof> {
  if (!snapshot) throw new LullError('failed', 'there is no snapshot to verify yet; run the job first');
  const { verifications = 0, bytes = 0 } = record;
  // After a failure all is read, since the next share would pass over the damage.
  const shares = record.fault ? 1 : Math.min(MAX_SHARES, Math.max(1, Math.ceil(bytes / SHARE_BYTES)));
  try {
    await repository.check((verifications % shares) + 1, shares);
    const sampled = await restoreSample(repository, snapshot, task, context);
    return {
      words: `checked ${shares > 1 ? 'a share' : 'all'} of the data, ${sampled}`,
      change: { verifiedAt: Date.now(), verifications: verifications + 1, fault: undefined },
    };
  } catch (error) {
    if (!(error instanceof ToolFailure) || error.kind === 'retry') throw error;
    const fault = `the backup failed its verification, and may not restore (${error.message}). Repair the repository, or back up to a new one`;
    return { words: fault, change: { fault } };
  }
}
