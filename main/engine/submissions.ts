import { isStoreError, LullError, messageOf } from '../base/errors.js';
import { logError } from '../base/own-log.js';
import type { Turn } from './turn.js';

/** A change that waits for the next turn. */
export interface Submission {
  /** Returns what to do once the turn is committed. */
  apply(turn: Turn): () => void;
  reject(error: unknown): void;
}

/** An error takes back only what `change` did, unless it is the store's: that ends the turn. */
function unlessRefused<T>(turn: Turn, change: () => T): T | LullError {
  const effectsBefore = turn.effects.length;
  try {
    return turn.store.transaction(change);
  } catch (error) {
    if (isStoreError(error)) throw error;
    turn.effects.length = effectsBefore;
    if (error instanceof LullError) return error;
    logError('making a change', error);
    return new LullError('failed', `${messageOf(error)}. Nothing was changed.`);
  }
}

/** Gives the answers, for once the turn is committed. A refused request does not harm the others. */
export function applyAll(turn: Turn, submissions: Submission[]): (() => void)[] {
  return submissions.map((submission) => {
    const answer = unlessRefused(turn, () => submission.apply(turn));
    return answer instanceof LullError ? () => submission.reject(answer) : answer;
  });
}
