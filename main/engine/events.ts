import { isStoreError } from '../base/errors.js';
import { logError } from '../base/own-log.js';
import type { Move } from './clock/moves.js';
import type { Run } from './life/run.js';
import type { Effect, Turn } from './turn.js';

/** What the engine tells its listeners, always after the commit. */
export type EngineEvent =
  | Extract<Effect, { type: 'started' | 'ended' | 'skipped' | 'trouble' | 'runs-deleted' | 'held' | 'back' }>
  /** After each turn. `defined` lists jobs whose triggers may have changed. */
  | { type: 'turn'; changed: number[]; defined: number[] }
  /** The clock has been set, and the stored times have moved. Those that are yet to be stored must follow. */
  | { type: 'clock'; move: Move }
  | { type: 'progress'; jobId: number }
  /** An operation has come further, or has ended. */
  | { type: 'operation'; run: Run; hasEnded: boolean }
  /** A hook that is a reminder. */
  | { type: 'reminder'; run: Run; text: string; url?: string }
  | { type: 'fault'; message: string | null; cause?: unknown };

/** A listener's error harms neither the engine nor the other listeners. */
export class Listeners {
  private readonly all = new Set<(event: EngineEvent) => void>();

  private readonly writers = new Set<(turn: Turn) => void>();

  constructor(private readonly throwsFaults = false) {}

  add(listener: (event: EngineEvent) => void): () => void {
    this.all.add(listener);
    return () => this.all.delete(listener);
  }

  addWriter(writer: (turn: Turn) => void): () => void {
    this.writers.add(writer);
    return () => this.writers.delete(writer);
  }

  write(turn: Turn): void {
    for (const writer of turn.effects.length ? this.writers : []) {
      try {
        writer(turn);
      } catch (error) {
        if (this.throwsFaults || isStoreError(error)) throw error;
        logError('storing what is to be announced', error);
      }
    }
  }

  emit(event: EngineEvent): void {
    for (const listener of this.all) {
      try {
        listener(event);
      } catch (error) {
        if (this.throwsFaults) throw error;
        logError(`handling the event "${event.type}"`, error);
      }
    }
  }
}
