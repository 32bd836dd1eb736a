import { LullError } from '../base/errors.js';
import type { Turn } from './turn.js';

/** A change that waits for the next turn. */
export interface Submission {
  /** Returns what to do once the turn is committed. */
  apply(turn: Turn): () => void;
  reject(error: unknown): void;
}

/** A refusal takes back only what `change` did. Any other error is the store's, and ends the turn. */
function unlessRefused<T>(turn: Turn, change: () => T): T | LullError {
  const effectsBefore = turn.effects.length;
  try {
    return turn.store.transaction(change);
  } catch (error) {
    if (!(error instanceof LullError)) throw error;
    turn.effects.length = effectsBefore;
    return error;
  }
}

/** Gives the answers, for once the turn is committed. A refused request does not harm the others. */
export function applyAll(turn: Turn, submissions: Submission[]): (() => void)[] {
  return submissions.map((submission) => {
    const answer = unlessRefused(turn, () => submission.apply(turn));
    return answer instanceof LullError ? () => submission.reject(answer) : answer;
  });
}
