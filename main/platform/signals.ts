import type { Reading } from '../catalog/signals.js';

/** Reads one signal. */
export interface Reader {
  /** Where the last reading came from, for `lull signals` and `doctor`. */
  readonly source: string;
  /** How often to read while a job needs it. */
  readonly pollMs: number;
  /** How often to read once a job has waited for minutes, where that is less often than the shared poll. */
  readonly slowPollMs?: number;
  /** How long a read may take, where that is more than usual. */
  readonly timeoutMs?: number;
  /** True while the OS tells of every change, so that there is no need to poll. */
  readonly live?: boolean;
  /** Gives null for what it cannot read. A rejection makes the whole signal unknown. */
  read(): Promise<Reading>;
  /** `changed` takes the new values, or nothing to ask for another read. */
  listen?(changed: (reading?: Reading) => void): void;
  /** No job needs it any longer. */
  close?(): void;
}

export interface PlatformSignals {
  power: Reader;
  network: Reader;
  idle: Reader;
  onSleep?(listener: (asleep: boolean) => void): void;
  close?(): void;
}

/** What Electron's `powerMonitor` and `net` know. */
export interface DesktopSignals {
  /** Always false on Linux. */
  isOnBattery(): boolean;
  /** Never fires on Linux. */
  onPowerChange(listener: () => void): void;
  onSleep(listener: (asleep: boolean) => void): void;
  idleMs(): number;
  isOnline(): boolean;
}
