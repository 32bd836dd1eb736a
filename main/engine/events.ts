import { logError } from '../base/own-log.js';
import type { Run } from './life/run.js';
import type { Effect } from './turn.js';

/** What the engine tells its listeners, always after the commit. */
export type EngineEvent =
  | Extract<Effect, { type: 'started' | 'ended' | 'overdue' | 'runs-deleted' | 'held' | 'back' }>
  /** After each turn. `defined` lists jobs whose triggers may have changed. */
  | { type: 'turn'; changed: number[]; defined: number[] }
  | { type: 'progress'; jobId: number }
  /** A hook that is a reminder. */
  | { type: 'reminder'; run: Run; text: string; url?: string }
  | { type: 'fault'; message: string | null; cause?: unknown };

/** A listener's error harms neither the engine nor the other listeners. */
export class Listeners {
  private readonly all = new Set<(event: EngineEvent) => void>();

  constructor(private readonly throwsFaults = false) {}

  add(listener: (event: EngineEvent) => void): () => void {
    this.all.add(listener);
    return () => this.all.delete(listener);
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
