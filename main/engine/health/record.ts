import { sameData } from '../../base/data.js';
import { type Problem, keyOfProblem } from '../../catalog/problems.js';

/* What is stored of how well a job is. `rule.ts` has the rules that read it. */

/** What has found a problem. Each finder replaces only its own, so that no problem hides another. */
export type Finder =
  /** The latest attempt that counts. A success clears it. */
  | 'failure'
  /** The check of programs, folders and secrets. */
  | 'readiness'
  /** A need that guards the job cannot be read. */
  | 'signals'
  /** A job that it waits for is failing. */
  | 'parent'
  /** The latest success. */
  | 'warning'
  /** A wrong clock has started it early. */
  | 'clock';

export interface StoredProblem extends Problem {
  finder: Finder;
  since: number;
}

/** An alert that a channel has had, and does not get again while its cause lasts. */
export interface SentAlert {
  channel: string;
  event: 'failed' | 'flapping' | 'overdue' | 'warning';
  /** That of its problem. */
  key?: string;
  destination?: string;
}

export type HealthRecord = Readonly<{
  problems: StoredProblem[];
  /** Failed rounds in a row. */
  failures: number;
  failedAt?: number;
  /** How long it has been paused for since its last success. */
  pausedMs?: number;
  /** Its being overdue has been dealt with. */
  isOverdueTold?: boolean;
  /** It turned overdue as it was about to run, so it has until then before that is told. */
  sparedUntil?: number;
  /** When its present trouble was last told, and how often it has been. */
  told?: { at: number; count: number };
  /** The problems that no run tells of, and that have been told since the last success. They may have come and gone. */
  toldCodes?: string[];
  alerts?: SentAlert[];
  /**
   * Its recent failures that successes have come between: their `count`, when the last began, the results since then,
   * and the most successes between two.
   */
  flaps?: { count: number; at: number; failed: number; succeeded: number; longestCalm: number };
}>;

export const NO_PROBLEMS: HealthRecord = { problems: [], failures: 0 };

export const foundBy = ({ problems }: HealthRecord, finder: Finder): StoredProblem[] =>
  problems.filter((problem) => problem.finder === finder);

export const firstFoundBy = ({ problems }: HealthRecord, finder: Finder): StoredProblem | undefined =>
  problems.find((problem) => problem.finder === finder);

/** The record with `found` as all of that finder's problems, of the job as a whole or of one destination. It is the same object where nothing differs. */
export function withProblems(
  record: HealthRecord,
  finder: Finder,
  found: Problem[],
  now: number,
  destination?: string,
): HealthRecord {
  const earlier = foundBy(record, finder).filter((one) => one.destination === destination);
  if (!earlier.length && !found.length) return record;
  const stored = found.map((problem): StoredProblem => {
    const same = earlier.find((one) => keyOfProblem(one) === keyOfProblem(problem));
    return { ...problem, finder, since: same?.since ?? now };
  });
  if (sameData(stored, earlier)) return record;
  return { ...record, problems: [...record.problems.filter((one) => !earlier.includes(one)), ...stored] };
}

/** That finder's problem, unless the user has been told of it. */
export function untoldBy(record: HealthRecord, finder: Finder): StoredProblem | undefined {
  const problem = firstFoundBy(record, finder);
  return problem && !record.toldCodes?.includes(problem.code) ? problem : undefined;
}
