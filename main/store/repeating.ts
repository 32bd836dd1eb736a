import { type JobSpec, hasOwnSchedule } from '../engine/index.js';
import type { Database } from './database.js';

/**
 * Works out which jobs repeat, from their specs and their edges. The answers are kept in memory, so that a chain is
 * walked once and not for each of its jobs.
 */
export class Repeating {
  private readonly known = new Map<number, boolean>();

  constructor(private readonly db: Database) {}

  hasRepeatingParent(id: number): boolean {
    return this.parentsOf(id).some((parent) => this.repeats(parent));
  }

  /** For a job whose spec or parents have changed. */
  recheck(id: number): void {
    const before = this.known.get(id);
    if (this.known.delete(id) && this.repeats(id) !== before) this.known.clear();
  }

  /** For a job that is gone. */
  drop(id: number): void {
    if (this.known.get(id)) this.known.clear();
    else this.known.delete(id);
  }

  clear(): void {
    this.known.clear();
  }

  private parentsOf(id: number): number[] {
    return this.db.column('SELECT parent AS value FROM edges WHERE child = ?', id);
  }

  /** Without recursion, since a chain may be very long. A cycle, which is about to be refused, ends the walk. */
  private repeats(start: number): boolean {
    const { known } = this;
    const entered = new Set<number>();
    const stack = [start];
    for (let id = stack.at(-1); id !== undefined; id = stack.at(-1)) {
      if (known.has(id)) {
        stack.pop();
        continue;
      }
      const [text] = this.db.column<string>('SELECT spec AS value FROM jobs WHERE id = ?', id);
      const spec = text === undefined ? undefined : (JSON.parse(text) as JobSpec);
      const isScheduled = spec !== undefined && hasOwnSchedule(spec);
      const parents = spec?.after && !isScheduled ? this.parentsOf(id) : [];
      entered.add(id);
      const unknown = parents.filter((parent) => !known.has(parent) && !entered.has(parent));
      if (unknown.length) stack.push(...unknown);
      else known.set(id, isScheduled || parents.some((parent) => known.get(parent)));
    }
    return known.get(start) ?? false;
  }
}
