import os from 'node:os';
import type { Reading } from '../catalog/signals.js';
import type { DesktopSignals, PlatformSignals, Reader } from './signals.js';

/* What can be known on any system, from Electron where it is there and from Node where it is not. */

export function basicNetwork(desktop: DesktopSignals | undefined): Reader {
  const hasAddress = () =>
    Object.values(os.networkInterfaces()).some((addresses) =>
      addresses?.some(({ internal, address }) => !internal && !/^(fe80:|169\.254\.)/.test(address)),
    );
  return {
    source: desktop ? 'Electron (online or not)' : 'network interfaces (online or not)',
    pollMs: 5000,
    read: (): Promise<Reading> =>
      Promise.resolve({
        online: desktop?.isOnline() ?? hasAddress(),
        metered: null,
        roaming: null,
        wifi: null,
        networkName: null,
      }),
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
