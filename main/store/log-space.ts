import fs from 'node:fs';
import path from 'node:path';
import { logLine } from '../base/own-log.js';
import { describeSize, plural } from '../base/units.js';

/** A process that writes less than this never has to measure the logs. Hourly housekeeping covers it. */
const FIRST_ALLOWANCE = 256 * 1024;
/** Logs are dropped down to this share of their space, so that they need not be measured at each write. */
const AFTER_DROPPING = 0.8;

export interface LogLimit {
  /** The setting `logSpace`, in bytes. */
  space(): number;
  isLatestFailure(runId: number): boolean;
}

const sizeOf = (file: string): number => fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;

export function freeBytesIn(folder: string): number {
  const { bavail, bsize } = fs.statfsSync(folder);
  return bavail * bsize;
}

/** Keeps the runs' logs within their space, and within half of what the disk would have free without them. */
export class LogSpace {
  /** What may still be written before the logs are measured again. */
  private allowance = FIRST_ALLOWANCE;
  private fullSince: number | undefined;

  constructor(
    private readonly folder: string,
    private readonly limit: LogLimit,
    private readonly isOpen: (runId: number) => boolean,
  ) {}

  /** Whether that many bytes may be written. Only the logs of runs under way can leave no room. */
  take(bytes: number): boolean {
    const wasJustFull = performance.now() - (this.fullSince ?? -Infinity) < 1000;
    if (bytes > this.allowance && !wasJustFull) {
      this.makeRoom(bytes);
      this.fullSince = bytes > this.allowance ? performance.now() : undefined;
    }
    if (bytes > this.allowance) return false;
    this.allowance -= bytes;
    return true;
  }

  /** Drops the oldest logs first, and each job's latest failure last. A dropped log stays as an empty file. */
  makeRoom(wanted = 0): void {
    const sizes = this.measure();
    let used = [...sizes.values()].reduce((sum, size) => sum + size, 0);
    const space = Math.min(this.limit.space(), (used + freeBytesIn(path.dirname(this.folder))) / 2);
    const before = used;
    const spared: number[] = [];
    let dropped = 0;
    const drop = (runId: number) => {
      fs.rmSync(path.join(this.folder, `${runId}.more`), { force: true, recursive: true });
      fs.writeFileSync(path.join(this.folder, `${runId}.log`), '', { mode: 0o600 });
      used -= sizes.get(runId) ?? 0;
      dropped += 1;
    };
    const ended = [...sizes].flatMap(([runId, size]) => (size && !this.isOpen(runId) ? runId : []));
    for (const runId of used + wanted > space ? ended.sort((a, b) => a - b) : []) {
      if (used + wanted <= space * AFTER_DROPPING) break;
      if (this.limit.isLatestFailure(runId)) spared.push(runId);
      else drop(runId);
    }
    for (const runId of spared) if (used + wanted > space) drop(runId);
    if (dropped) logLine(`dropped ${plural(dropped, 'log')}, ${describeSize(before - used)}, to save space`);
    // Others write to the disk too.
    this.allowance = Math.min(space - used, Math.max(wanted, space / 4));
  }

  private measure(): Map<number, number> {
    const sizes = new Map<number, number>();
    for (const name of fs.existsSync(this.folder) ? fs.readdirSync(this.folder) : []) {
      const [, id, kind] = /^(\d+)\.(log|more)$/.exec(name) ?? [];
      if (!id) continue;
      const entry = path.join(this.folder, name);
      const files = kind === 'log' ? [entry] : fs.readdirSync(entry).map((one) => path.join(entry, one));
      sizes.set(
        Number(id),
        files.reduce((sum, file) => sum + sizeOf(file), sizes.get(Number(id)) ?? 0),
      );
    }
    return sizes;
  }
}
