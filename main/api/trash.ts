import { LullError } from '../base/errors.js';
import { MINUTE } from '../base/units.js';
import type { Removal, RemovedEdge } from '../engine/index.js';
import type { Logs } from '../store/logs.js';
import { removePartFiles } from './part-files.js';

const runIdsOf = ({ jobs }: Removal): number[] => jobs.flatMap(({ runs }) => runs.map(({ id }) => id));

/** Holds removed jobs for a minute, so that the removal can be undone. Their files go only after that. */
export class Trash {
  private readonly removals = new Map<number, Removal>();
  private readonly heldRuns = new Set<number>();
  private lastToken = 0;
  /** One undo at a time, since each may hand edges to the next. */
  private lastUndo: Promise<unknown> = Promise.resolve();

  constructor(private readonly logs: Logs) {}

  put(removal: Removal): number {
    const token = ++this.lastToken;
    this.removals.set(token, removal);
    for (const id of runIdsOf(removal)) this.heldRuns.add(id);
    setTimeout(() => this.discard(token), MINUTE).unref();
    return token;
  }

  /** `restore` gives the edges to jobs that are still gone. Those that are here get them, for their own undo. */
  async undo(token: number, restore: (removal: Removal) => Promise<RemovedEdge[]>): Promise<Removal> {
    const undone = this.lastUndo.then(async () => {
      const removal = this.removals.get(token);
      if (!removal) throw new LullError('failed', 'it is too late to undo that');
      const loose = await restore(removal);
      this.forget(token, removal);
      for (const other of this.removals.values()) {
        const ids = new Set(other.jobs.map(({ job }) => job.id));
        other.edges.push(...loose.filter(({ edge }) => ids.has(edge.parent) || ids.has(edge.child)));
      }
      return removal;
    });
    this.lastUndo = Promise.allSettled([undone]);
    return undone;
  }

  /** The log of a run that a removal has cut off must outlast its end. */
  holds(runId: number): boolean {
    return this.heldRuns.has(runId);
  }

  get isEmpty(): boolean {
    return this.removals.size === 0;
  }

  empty(): void {
    for (const token of this.removals.keys()) this.discard(token);
  }

  private discard(token: number): void {
    const removal = this.removals.get(token);
    if (!removal) return;
    this.logs.remove(runIdsOf(removal));
    for (const { partFiles } of removal.jobs) removePartFiles(partFiles);
    this.forget(token, removal);
  }

  private forget(token: number, removal: Removal): void {
    for (const id of runIdsOf(removal)) this.heldRuns.delete(id);
    this.removals.delete(token);
  }
}
