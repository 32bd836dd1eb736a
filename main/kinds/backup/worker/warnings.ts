import { shellWord } from '../../../base/quote.js';
import { describeSize } from '../../../base/units.js';
import { type RepositoryRecord, SMALLER_SOURCE } from '../state.js';
import type { Outcome } from '../../../engine/life/run.js';
import type { Target } from './folders.js';

/* What a run that has saved its snapshot may still have to warn of. */

/** A disk with less than this part free is about to be full. */
const LOW_SPACE = 0.05;

export interface Findings {
  job: string;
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

/** `detail` goes on from `summary`, and stays on the machine. */
type Warning = { summary: string; detail: string };

function* warningsIn({
  job,
  record,
  leftOut,
  obstacle,
  target,
  spareBytes,
  nextBytes,
}: Findings): Generator<Warning> {
  if (leftOut) yield { summary: 'some files were left out or changed meanwhile', detail: ` (${leftOut})` };
  if (obstacle)
    yield {
      summary: 'the snapshot was saved, but its proof was cut short',
      detail: ` (${obstacle}); the next run tries again`,
    };
  if (target?.total && target.free - spareBytes < Math.max(LOW_SPACE * target.total, nextBytes))
    yield {
      summary: "the backup's disk is nearly full",
      detail: `, with ${describeSize(target.free)} free; make room, or keep fewer snapshots`,
    };
  if (record.small)
    yield {
      summary: `${SMALLER_SOURCE} from ${record.sound?.files} files to ${record.small.files}, so older snapshots are all kept`,
      detail: `. Restore what is missing, or say that it is intended: lull accept ${shellWord(job)}`,
    };
}

export function warningOf(findings: Findings): Pick<Outcome, 'warning' | 'summary'> {
  const warnings = [...warningsIn(findings)];
  return {
    warning: warnings.map(({ summary, detail }) => summary + detail).join('; ') || undefined,
    summary: warnings.map(({ summary }) => summary).join('; ') || undefined,
  };
}
