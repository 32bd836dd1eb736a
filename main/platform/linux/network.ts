import fs from 'node:fs';
import { logged, loggedUnlessMissing } from '../../base/own-log.js';
import type { Reading } from '../../catalog/signals.js';
import { UNKNOWN_NETWORK, hasAddress } from '../basic-signals.js';
import type { Reader } from '../signals.js';
import type { Bus } from './dbus.js';

const MANAGER = 'org.freedesktop.NetworkManager';
const ROOT = '/org/freedesktop/NetworkManager';
/** Any active connection gives this much, `docker0` too. More takes a default route. */
const CONNECTED_LOCAL = 50;
const BEHIND_PORTAL = 2;
const METERED = [null, true, false, true, false];
const SET_AS_METERED = 1;
const ACTIVATED = 2;
const UNMANAGED = 10;
/** The types of connection that leave the machine, in the order of NetworkManager's default route metrics. */
const LINKS = [
  '802-3-ethernet',
  'infiniband',
  'adsl',
  'pppoe',
  '802-11-wireless',
  'gsm',
  'cdma',
  'bluetooth',
];
const TUNNELS = ['vpn', 'wireguard', 'tun', 'ip-tunnel'];
/** Ethernet, Wi-Fi, Bluetooth, modem, InfiniBand, bond, VLAN and PPP. */
const LINK_DEVICES = [1, 2, 5, 8, 9, 10, 11, 23];
const BRIDGE_DEVICE = 13;

type Properties = Record<string, unknown>;
type Read = (path: unknown, owner: string) => Promise<Properties>;

const isOneOf = (types: string[], { Type }: Properties = {}): boolean => types.includes(String(Type));

/** The connections that are up and leave the machine, the likeliest to carry its traffic first. */
const linksAmong = (connections: Properties[]): Properties[] =>
  LINKS.flatMap((type) => connections.filter(({ Type, State }) => Type === type && State === ACTIVATED));

async function describeConnections(
  read: Read,
  manager: Properties,
  connections: Properties[],
): Promise<Reading> {
  const paths = (manager.ActiveConnections ?? []) as string[];
  const primary = connections[Math.max(0, paths.indexOf(manager.PrimaryConnection as string))];
  // It is the link under a tunnel that costs money, and the manager speaks only of the primary connection.
  const under = isOneOf(TUNNELS, primary) ? linksAmong(connections)[0] : undefined;
  const device = under && (await read((under.Devices as string[] | undefined)?.[0], 'Device'));
  const metered = manager.Metered === SET_AS_METERED ? SET_AS_METERED : (device?.Metered ?? manager.Metered);
  const link = under ?? primary;

  const wireless = connections.find(({ Type }) => Type === '802-11-wireless');
  const ssid = wireless && (await read(wireless.SpecificObject, 'AccessPoint')).Ssid;
  const wifi = wireless ? (ssid ? Buffer.from(ssid as Uint8Array).toString() : null) : false;
  return {
    metered: METERED[Number(metered ?? 0)] ?? null,
    wifi,
    networkName: (link?.Type !== '802-3-ethernet' && wifi) || (typeof link?.Id === 'string' ? link.Id : null),
    // Only a modem can roam, and only ModemManager would know whether it does.
    roaming: connections.some((connection) => isOneOf(['gsm', 'cdma'], connection)) ? null : false,
  };
}

/** The names of the links that NetworkManager leaves to others. A bridge is one only with a default route. */
async function unmanagedLinks(read: Read, manager: Properties): Promise<string[]> {
  const devices = await Promise.all(
    ((manager.Devices ?? []) as string[]).map((path) => read(path, 'Device')),
  );
  const routes = await fs.promises
    .readFile('/proc/net/route', 'utf8')
    .catch(loggedUnlessMissing('reading the routes', ''));
  const isLink = ({ DeviceType: type, Interface: name }: Properties) =>
    LINK_DEVICES.includes(Number(type)) ||
    (type === BRIDGE_DEVICE && routes.includes(`\n${String(name)}\t00000000\t`));
  return devices
    .filter((device) => device.State === UNMANAGED && isLink(device))
    .map(({ Interface }) => String(Interface));
}

export function linuxNetwork(bus: Bus, fallback: Reader, isUp = hasAddress): Reader {
  const read: Read = (path, owner) =>
    bus
      .properties(MANAGER, typeof path === 'string' ? path : '/', `${MANAGER}.${owner}`)
      .catch(logged('asking NetworkManager', {}));
  let answers = false;
  let live = false;
  return {
    pollMs: fallback.pollMs,
    get live() {
      return live;
    },
    get source() {
      return answers ? 'NetworkManager' : fallback.source;
    },
    async read() {
      const manager = await bus
        .properties(MANAGER, ROOT, MANAGER)
        .catch(logged('asking NetworkManager', null));
      if (!manager) {
        answers = live = false;
        return fallback.read();
      }
      const paths = (manager.ActiveConnections ?? []) as string[];
      const connections = await Promise.all(paths.map((path) => read(path, 'Connection.Active')));
      const state = Number(manager.State ?? 0);
      // A network without the internet counts as online: the NAS is on it. A captive portal does not.
      const isConnected =
        state > CONNECTED_LOCAL || (state === CONNECTED_LOCAL && linksAmong(connections).length > 0);
      const others = isConnected ? [] : await unmanagedLinks(read, manager);
      // Nothing tells of a change on those.
      [answers, live] = [true, others.length === 0];
      if (others.some((name) => isUp(name))) return { ...UNKNOWN_NETWORK, online: true };
      return {
        online: state === 0 ? null : isConnected && manager.Connectivity !== BEHIND_PORTAL,
        ...(await describeConnections(read, manager, connections)),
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
