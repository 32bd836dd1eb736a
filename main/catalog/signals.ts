import type { Json } from '../base/data.js';

/** What is known about the machine. `null` means that it cannot be read. */
export interface Signals {
  power: 'ac' | 'battery' | null;
  /** Percent; null also where there is no battery. */
  battery: number | null;
  online: boolean | null;
  metered: boolean | null;
  roaming: boolean | null;
  /** The Wi-Fi name, or false when not on Wi-Fi. */
  wifi: string | false | null;
  /** The name under which this network can be marked as metered. */
  networkName: string | null;
  idleMs: number | null;
  /** By key, what a probe found, such as whether a host is there. Absent until first read. */
  probes: Record<string, Json>;
  /** The engine adds this. */
  clock?: { now(): number; zone(): string };
  /** Keys whose first fresh reading is still under way. */
  checking: string[];
}

export type Reading = Partial<Omit<Signals, 'checking' | 'clock'>>;

/** The signals that are read as a whole. Any other is a probe, whose key is `need:target`. */
export type MachineSignal = 'power' | 'network' | 'idle';

export const UNKNOWN_SIGNALS: Signals = {
  power: null,
  battery: null,
  online: null,
  metered: null,
  roaming: null,
  wifi: null,
  networkName: null,
  idleMs: null,
  probes: {},
  checking: [],
};
