import fs from 'node:fs';
import { MINUTE } from '../base/units.js';
import { type Removal, partFilesIn } from '../engine/edit/remove.js';
import type { Logs } from '../store/logs.js';

/** Not waited for, since the disk may be gone or dead. */
export function removePartFiles(files: string[] = []): void {
  for (const file of files) fs.unlink(file, () => undefined);
}

/** Holds removed jobs for a minute, so that the removal can be undone. Their files go only after that. */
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
    for (const { runs, memories } of this.removals.get(token)?.jobs ?? []) {
      this.logs.remove(runs.map((run) => run.id));
      removePartFiles(partFilesIn(memories));
    }
    this.forget(token);
  }
}
