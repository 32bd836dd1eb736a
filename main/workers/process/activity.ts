import { SECOND } from '../../base/units.js';
import type { Usage } from '../../platform/processes.js';

/** What a program that reports its progress each second uses for that alone. */
const REPORTING = { cpuShare: 0.02, cpuMs: 20, bytesPerSecond: 1000 };

/** Tells whether a process tree has done anything since it was last asked. */
export class Activity {
  private last = { cpuMs: 0, ioBytes: 0, at: performance.now() };
  private output = 0;

  /** With `isReporting`, it prints and works a little even while it hangs. */
  constructor(
    private readonly usage: () => Promise<Usage>,
    private readonly isReporting: boolean,
  ) {}

  printed(bytes: number): void {
    this.output += bytes;
  }

  async hasMoved(): Promise<boolean> {
    const before = this.last;
    const now = { ...(await this.usage()), at: performance.now() };
    const { output } = this;
    [this.last, this.output] = [now, 0];
    // The totals fall when a process leaves the tree, which is a sign of life too.
    const cpuMs = Math.abs(now.cpuMs - before.cpuMs);
    const ioBytes = Math.abs(now.ioBytes - before.ioBytes);
    if (!this.isReporting) return output + cpuMs + ioBytes > 0;
    const ms = now.at - before.at;
    return (
      cpuMs > REPORTING.cpuMs + ms * REPORTING.cpuShare ||
      ioBytes > Math.max(1, ms / SECOND) * REPORTING.bytesPerSecond
    );
  }
}
