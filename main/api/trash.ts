import { MINUTE } from '../base/units.js';
import type { Removal } from '../engine/remove.js';
import type { Logs } from '../store/logs.js';

/** Holds removed jobs for a minute, so that the removal can be undone. Their logs go only after that. */
export class Trash {
  private readonly removals = new Map<number, Removal>();
  private lastToken = 0;

  constructor(private readonly logs: Logs) {}

  put(removal: Removal): number {
    const token = ++this.lastToken;
    this.removals.set(token, removal);
    setTimeout(() => this.discard(token), MINUTE).unref();
    return token;
  }

  peek(token: number): Removal | undefined {
    return this.removals.get(token);
  }

  forget(token: number): void {
    this.removals.delete(token);
  }

  get isEmpty(): boolean {
    return this.removals.size === 0;
  }

  empty(): void {
    for (const token of this.removals.keys()) this.discard(token);
  }

  private discard(token: number): void {
    for (const { runs } of this.removals.get(token)?.jobs ?? []) this.logs.remove(runs.map((run) => run.id));
    this.forget(token);
  }
}
