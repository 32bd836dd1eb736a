import { LullError } from '../base/errors.js';

/** One thing that is wrong with a job. */
export interface Problem {
  /** A stable word, such as `failed` or `missing-secret`. */
  code: string;
  /** Lull's own fixed words, with counts at most. Nothing else leaves the machine, unless a channel may have the log. */
  summary: string;
  /** The same in full, with the paths and the tool's message; null where `summary` says it all. */
  detail: string | null;
  /** The action that mends it. */
  remedy: string | null;
  /** An action that also ends it, where the user has a choice. */
  alternative?: string;
  /** The step or hook that it is about. */
  step?: string;
  /** The name of the destination that has it. */
  destination?: string;
  /** It is about what all destinations share, and so is one problem, however many of them have it. */
  isCommon?: boolean;
  /** What `remedy` acts on: the name of a secret, of a need or of another job. */
  subject?: string;
}

/** What a failure is. Its detail is the message of the run. */
export type FailureCause = Omit<Problem, 'detail'>;

export const describeProblem = ({ summary, detail }: Problem): string => detail ?? summary;

/** A problem is the same as long as this is, however its counts and paths change. */
export const keyOfProblem = ({ code, step, subject, destination, isCommon }: FailureCause): string =>
  JSON.stringify([code, step, subject, ...(destination && !isCommon ? [destination] : [])]);

export const uniqueProblems = <P extends Problem>(problems: P[]): P[] =>
  problems.filter(
    (one, index) => problems.findIndex((other) => keyOfProblem(other) === keyOfProblem(one)) === index,
  );

/** A failure that may be gone at the next try. */
export const plainFailure = (summary: string, code = 'failed'): FailureCause => ({
  code,
  summary,
  remedy: 'run',
});

/** A warning about which the run's log says more. */
export const warningOf = (code: string, summary: string, detail: string | null = null): Problem => ({
  code,
  summary,
  detail,
  remedy: 'log',
});

/** A run's warnings as one line. */
export const describeWarnings = (warnings: Problem[] = []): string | undefined =>
  warnings.map(describeProblem).join('; ') || undefined;

/** The summary of what has none of its own. Its detail may name a file, or quote what was read. */
export const UNSUMMARIZED = 'The details stay on the computer; see its log';

export const missingSecret = (name: string): Problem => ({
  code: 'missing-secret',
  summary: 'a secret is not set',
  detail: `the secret "${name}" is not set`,
  remedy: 'set-secret',
  subject: name,
});

/** Ends a piece of work with a failure that has a cause. */
export class WorkFailure extends LullError {
  constructor(
    message: string,
    readonly failure: FailureCause,
    /** `fatal`: no retry can mend it. `retry`: it asks for one, also of a job without `retry`. */
    readonly verdict?: 'retry' | 'fatal',
  ) {
    super('failed', message);
  }
}
