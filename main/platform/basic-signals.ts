import os from 'node:os';
import type { Reading } from '../catalog/signals.js';
import type { DesktopSignals, PlatformSignals, Reader } from './signals.js';

/* What can be known on any system, from Electron where it is there and from Node where it is not. */

export const UNKNOWN_NETWORK: Reading = {
  online: null,
  metered: null,
  roaming: null,
  wifi: null,
  networkName: null,
};

/** The bridges of containers and virtual machines, which have an address with or without a network. */
const INNER_BRIDGE = /^(docker\d|br-[\da-f]{12}|virbr\d|lx[cd]br\d|podman\d|vboxnet\d|vmnet\d|bridge1\d\d)/;

/** Whether this interface, or else any that leads out of the machine, is up and has an address. */
export const hasAddress = (only?: string): boolean =>
  Object.entries(os.networkInterfaces()).some(
    ([name, addresses]) =>
      (only ? name === only : !INNER_BRIDGE.test(name)) &&
      addresses?.some(({ internal, address }) => !internal && !/^(fe80:|169\.254\.)/.test(address)),
  );

export function basicNetwork(desktop: DesktopSignals | undefined): Reader {
  return {
    source: desktop ? 'Electron (online or not)' : 'network interfaces (online or not)',
    pollMs: 5000,
    read: (): Promise<Reading> =>
      Promise.resolve({ ...UNKNOWN_NETWORK, online: desktop?.isOnline() ?? hasAddress() }),
  };
}

export function basicSignals(desktop: DesktopSignals | undefined): PlatformSignals {
  const source = desktop ? 'Electron' : 'none';
  return {
    network: basicNetwork(desktop),
    power: {
      source,
      pollMs: 60_000,
      read: () =>
        Promise.resolve({
          power: desktop ? (desktop.isOnBattery() ? 'battery' : 'ac') : null,
          battery: null,
        }),
      listen: (changed) => desktop?.onPowerChange(() => changed()),
    },
    idle: { source, pollMs: 2000, read: () => Promise.resolve({ idleMs: desktop?.idleMs() ?? null }) },
  };
}
