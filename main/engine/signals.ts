/** What is known about the machine. `null` means that it cannot be read, which counts as met. */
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
  /** By key: whether a host or path is there, or the free bytes. Absent until first read. */
  probes: Record<string, boolean | number | null>;
  /** Keys whose first fresh reading is still under way. */
  checking: string[];
}

export interface Overrides {
  power?: 'ac' | 'battery';
  battery?: number;
  network?: 'unmetered' | 'metered' | 'offline';
  idle?: boolean;
}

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

/** The readings with the user's word laid over them. */
export function applyOverrides(read: Signals, overrides: Overrides, meteredNetworks: string[] = []): Signals {
  const signals = {
    ...read,
    checking: read.checking.filter((key) => key === 'power' || !(key in overrides)),
  };
  if (read.networkName !== null && meteredNetworks.includes(read.networkName)) signals.metered = true;
  if (overrides.power) signals.power = overrides.power;
  if (overrides.battery !== undefined) signals.battery = overrides.battery;
  if (overrides.idle !== undefined) signals.idleMs = overrides.idle ? Number.MAX_SAFE_INTEGER : 0;
  if (overrides.network) {
    signals.online = overrides.network !== 'offline';
    signals.metered = overrides.network === 'metered';
  }
  return signals;
}
