import { describeSize } from '../../../base/units.js';
import { type Problem, warningOf } from '../../../catalog/problems.js';
import type { RepositoryRecord } from '../state.js';
import type { Target } from './folders.js';

/* What a run that has saved its snapshot may still have to warn of. */

/** A disk with less than this part free is about to be full. */
const LOW_SPACE = 0.05;

export interface AfterBackup {
  record: RepositoryRecord;
  /** The tool's own warning. */
  leftOut: string | undefined;
  /** Why a proof that was due could not be made. */
  obstacle: string | undefined;
  target: Target | undefined;
  /** What the tool must have free on the disk, and what the next run will probably add. */
  spareBytes: number;
  nextBytes: number;
}

/** `more` goes on from `summary`, and stays on the machine. */
const warning = (code: string, summary: string, more: string): Problem =>
  warningOf(code, summary, summary + more);

export function* warningsAfter({
  record,
  leftOut,
  obstacle,
  target,
  spareBytes,
  nextBytes,
}: AfterBackup): Generator<Problem> {
  if (leftOut)
    yield warning('files-unreadable', 'some files were left out or changed meanwhile', ` (${leftOut})`);
  if (obstacle)
    yield warning(
      'proof-cut-short',
      'the snapshot was saved, but its proof was cut short',
      ` (${obstacle}); the next run tries again`,
    );
  if (target?.total && target.free - spareBytes < Math.max(LOW_SPACE * target.total, nextBytes)) {
    const more = `, with ${describeSize(target.free)} free; make room, or keep fewer snapshots`;
    yield { ...warning('disk-nearly-full', "the backup's disk is nearly full", more), remedy: 'edit' };
  }
  yield* shrinkingOf(record);
}

export function shrinkingOf({ sound, small }: RepositoryRecord): Problem[] {
  if (!small) return [];
  const summary = `the source has shrunk from ${sound?.files} files to ${small.files}, so older snapshots are all kept`;
  return [{ code: 'source-shrunk', summary, detail: null, remedy: 'accept' }];
}
