import { LullError } from '../../../base/errors.js';
import { plural } from '../../../base/units.js';
import type { FailureCause } from '../../../catalog/problems.js';
import type { Task } from '../../../engine/index.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import type { RepositoryRecord } from '../state.js';
import { shortId } from '../words/index.js';
import type { Catalog } from './catalog.js';
import type { Repository, Snapshot } from './repository.js';
import { extractInto } from './restore.js';
import { withScratch } from './scratch.js';
import { type ToolContext, ToolFailure } from './tool-runner.js';

/** A repository up to this size is read whole. A larger one takes up to a year of monthly verifications. */
const SHARE_BYTES = 2_000_000_000;
const MAX_SHARES = 12;

export const DAMAGED: FailureCause = {
  code: 'damaged',
  summary: 'the backup failed its verification, and may not restore',
  remedy: 'log',
};

/** What a verification has found, in words, and what to remember of it. */
export interface Proof {
  words: string;
  change: RepositoryRecord;
}

export interface ProofParts {
  repository: Repository;
  catalog: Catalog;
  record: RepositoryRecord;
  task: Task;
  context: ToolContext;
  /** Gives the command line with which the user runs a command of the tool. */
  exec: (command: string) => string;
}

function restoreSample({ repository, catalog, task, context }: ProofParts, snapshot: Snapshot) {
  return withScratch(context.paths, async (folder) => {
    const listed = await catalog.of(snapshot);
    task.setProgress({ fraction: null, text: 'Restoring a sample' });
    const { sample, databases } = await callSubprocess(
      'backup.pickSample',
      listed,
      untilStopped(task.signal),
    );
    if (!sample.length) throw new LullError('failed', 'the snapshot holds no file to restore');
    await extractInto(
      folder,
      repository,
      snapshot,
      { chosen: sample.map(({ path }) => path), databases },
      task,
    );
    const compared = await callSubprocess(
      'backup.compareSample',
      { sample, folder, madeAt: snapshot.at },
      untilStopped(task.signal),
    );
    return `restored ${plural(sample.length, 'file')}, and compared ${compared} with the unchanged original`;
  });
}

/** The line in which the tool has called something damage. What was right at its own second try was not. */
function damageIn(error: unknown, { damage }: Repository): string | undefined {
  const lines = error instanceof ToolFailure ? error.output.split('\n') : [];
  return lines.findLast(
    (line) => damage.test(line) && !/returned error, retrying|on second attempt/.test(line),
  );
}

/**
 * Checks the repository, and restores a sample of the snapshot that `pick` gives. It throws where that could not be done
 * to its end, which says nothing of the repository.
 */
export async function verify(parts: ProofParts, pick: () => Promise<Snapshot | undefined>): Promise<Proof> {
  const { repository, record, exec } = parts;
  const { verifications = 0, bytes = 0 } = record;
  // After a failure all is read, since the next share would pass over the damage.
  const shares = record.fault ? 1 : Math.min(MAX_SHARES, Math.max(1, Math.ceil(bytes / SHARE_BYTES)));
  // A loose cable or a bad connection can look like damage, but not twice.
  for (let isSure = record.fault !== undefined; ; isSure = true) {
    try {
      const snapshot = await pick();
      if (!snapshot) throw new LullError('failed', 'there is no snapshot to verify yet; run the job first');
      await repository.check((verifications % shares) + 1, shares);
      const sampled = await restoreSample(parts, snapshot);
      return {
        words: `checked ${shares > 1 ? 'a share' : 'all'} of the data, ${sampled}`,
        change: { verifiedAt: Date.now(), verifications: verifications + 1, fault: undefined },
      };
    } catch (error) {
      const damage = damageIn(error, repository);
      // A disk that is pulled out looks like missing data.
      if (!damage || (await repository.identify()) === undefined) throw error;
      if (!isSure) continue;
      const found = damage
        .trim()
        .replace(/\b[\da-f]{64}\b/g, shortId)
        .slice(0, 200);
      const repair = repository.repairOf((error as ToolFailure).output, exec);
      const fault = `${DAMAGED.summary} (${found}). Back up to a new repository, or to repair this one, ${repair}`;
      return { words: fault, change: { fault } };
    }
  }
}
