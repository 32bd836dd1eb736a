import { SECOND } from '../../base/units.js';
import type { RunUsage } from '../life/run.js';
import type { Spent } from '../ports.js';

/** Adds up what one run costs, over all of its processes. */
export class Tally {
  private cpuMs: number | null = null;
  private memory = 0;
  private peakMemory: number | null = null;
  private batteryMs = 0;
  private onBatterySince: number | undefined;

  /** `monotonic` stands still while the run is frozen. */
  constructor(private readonly monotonic: () => number) {}

  add({ cpuMs, memory, peakMemory }: Spent): void {
    this.cpuMs = (this.cpuMs ?? 0) + cpuMs;
    this.memory += memory;
    this.peakMemory = Math.max(this.peakMemory ?? 0, this.memory, peakMemory) || null;
  }

  setOnBattery(isOnBattery: boolean): void {
    const now = this.monotonic();
    this.batteryMs += now - (this.onBatterySince ?? now);
    this.onBatterySince = isOnBattery ? now : undefined;
  }

  total(): RunUsage {
    this.setOnBattery(false);
    const seconds = (ms: number) => Math.round(ms) / SECOND;
    return {
      cpuSeconds: this.cpuMs === null ? null : seconds(this.cpuMs),
      peakMemory: this.peakMemory,
      batterySeconds: seconds(this.batteryMs),
    };
  }
}
