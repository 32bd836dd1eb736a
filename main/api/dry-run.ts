import { LullError } from '../base/errors.js';
import type { Engine, Turn } from '../engine/index.js';

/** Thrown to take a change back. */
class DryRun extends LullError {
  constructor(readonly planned: unknown) {
    super('failed', 'dry run');
  }
}

/** Gives what a change gives, and keeps none of it. */
export const tryOut = <T>(engine: Engine, change: (turn: Turn) => T): Promise<T> =>
  engine
    .submit((turn) => {
      throw new DryRun(change(turn));
    })
    .catch((error: unknown) => {
      if (error instanceof DryRun) return error.planned as T;
      throw error;
    });
