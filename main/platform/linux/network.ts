import type { Reading } from '../../catalog/signals.js';
import type { Reader } from '../signals.js';
import type { Bus } from './dbus.js';

const MANAGER = 'org.freedesktop.NetworkManager';
const ROOT = '/org/freedesktop/NetworkManager';
/** A network without the internet counts as online: the NAS is on it. A captive portal does not. */
const CONNECTED_LOCAL = 50;
const BEHIND_PORTAL = 2;
const METERED = [null, true, false, true, false];

async function describeConnections(bus: Bus, manager: Record<string, unknown>): Promise<Reading> {
  const paths = (manager.ActiveConnections ?? []) as string[];
  const read = (path: unknown, owner: string) =>
    bus.properties(MANAGER, String(path), `${MANAGER}.${owner}`).catch(() => null);
  const connections = await Promise.all(paths.map((path) => read(path, 'Connection.Active')));
  // Not the primary connection alone: with a VPN up, that is the VPN.
  const wireless = connections.find((connection) => connection?.Type === '802-11-wireless');
  const ssid = wireless && (await read(wireless.SpecificObject, 'AccessPoint'))?.Ssid;
  const wifi = wireless ? (ssid ? Buffer.from(ssid as Uint8Array).toString() : null) : false;
  const primary = connections[Math.max(0, paths.indexOf(manager.PrimaryConnection as string))];
  const isWired = primary?.Type === '802-3-ethernet';
  const onMobile = connections.some(
    (connection) => connection?.Type === 'gsm' || connection?.Type === 'cdma',
  );
  return {
    wifi,
    networkName: (!isWired && wifi) || (typeof primary?.Id === 'string' ? primary.Id : null),
    // Only a modem can roam, and only ModemManager would know whether it does.
    roaming: onMobile ? null : false,
  };
}

export function linuxNetwork(bus: Bus, fallback: Reader): Reader {
  let live = false;
  return {
    pollMs: fallback.pollMs,
    get live() {
      return live;
    },
    get source() {
      return live ? 'NetworkManager' : fallback.source;
    },
    async read() {
      const manager = await bus.properties(MANAGER, ROOT, MANAGER).catch(() => null);
      live = manager !== null;
      if (!manager) return fallback.read();
      const state = Number(manager.State ?? 0);
      return {
        online: state === 0 ? null : state >= CONNECTED_LOCAL && manager.Connectivity !== BEHIND_PORTAL,
        metered: METERED[Number(manager.Metered ?? 0)] ?? null,
        ...(await describeConnections(bus, manager)),
      };
    },
    listen(changed) {
      bus.onOwnerChange(MANAGER, changed);
      for (const owner of ['org.freedesktop.DBus.Properties', MANAGER]) {
        // Access points report their strength all day; only the manager and its connections matter.
        bus.onSignal({ sender: MANAGER, path: ROOT, interface: owner }, ({ path }) => {
          if (path === ROOT || path.includes('/ActiveConnection/')) changed();
        });
      }
    },
  };
}
