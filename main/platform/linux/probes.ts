import { readFileSync, readdirSync, realpathSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { loggedUnlessMissing } from '../../base/own-log.js';
import { SECOND } from '../../base/units.js';
import { existsWithTimeout } from '../posix/exists-with-timeout.js';
import { type Mount, type SystemProbes, addressedInterfaces } from '../probes.js';
import type { Bus } from './dbus.js';
import { libc } from './libc.js';

const MAY_HANG = /^(nfs.*|cifs|smb.*|fuse(\..*)?|9p|ceph|afs|davfs|glusterfs|autofs)$/;
/** Where udisks mounts a disk under its label. */
const BY_UDISKS = /^(?:\/run)?\/media\/(?:[^/]+\/)?([^/]+)$/;
/** power-profiles-daemon took the first name in 0.20. */
const POWER_PROFILES = ['org.freedesktop.UPower.PowerProfiles', 'net.hadess.PowerProfiles'];

const read = (file: string): Promise<string> =>
  fs.readFile(file, 'utf8').catch(loggedUnlessMissing(`reading ${file}`, ''));
const list = (folder: string): Promise<string[]> =>
  fs.readdir(folder).catch(loggedUnlessMissing(`listing ${folder}`, []));

/** udev writes a space in a label as `\x20`, and the kernel one in a path as `\040`. */
const unescaped = (text: string): string =>
  text.replace(/\\x([0-9a-f]{2})|\\([0-7]{3})/g, (_all, hex?: string, octal?: string) =>
    String.fromCharCode(hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8)),
  );

function realDevice(device: string): string {
  try {
    return realpathSync.native(device);
  } catch (error) {
    loggedUnlessMissing('finding a device')(error);
    return device;
  }
}

function labelledDisks(byLabel: string): { label: string; device: string }[] {
  try {
    const names = readdirSync(byLabel);
    return names.map((name) => ({ label: unescaped(name), device: realDevice(path.join(byLabel, name)) }));
  } catch {
    // udev removes the folder with its last label.
    return [];
  }
}

/** The kernel makes up `/proc` and `/dev` without a disk, in less time than the trips to Node's threads would take. */
export function readMounts(mountinfo = '/proc/self/mountinfo', byLabel = '/dev/disk/by-label'): Mount[] {
  const labelled = labelledDisks(byLabel);
  const rows = readFileSync(mountinfo, 'utf8').matchAll(/^\S+ \S+ \S+ \S+ (\S+) (r[ow]).*? - (\S+) (\S*)/gm);
  return [...rows].map(([, escaped = '', access, type = '', source = '']) => {
    const place = unescaped(escaped);
    const device = labelled.length && source.startsWith('/dev/') ? realDevice(source) : source;
    const own = labelled.flatMap((disk) => (disk.device === device ? disk.label : []));
    return {
      place,
      labels: own.length ? own : (BY_UDISKS.exec(place)?.slice(1) ?? []),
      mayHang: MAY_HANG.test(type),
      isAutomatic: type === 'autofs',
      isReadOnly: access === 'ro',
    };
  });
}

/** By a tunnel with an address: `tun` and WireGuard have the link type "none". A virtual machine's tap has no address. */
export async function hasTunnel(names = addressedInterfaces(), root = '/sys/class/net'): Promise<boolean> {
  const isTunnel = async (name: string) =>
    (await read(`${root}/${name}/type`)).trim() === '65534' ||
    (await read(`${root}/${name}/tun_flags`)) !== '' ||
    /DEVTYPE=(wireguard|xfrm|ovpn)/.test(await read(`${root}/${name}/uevent`));
  return (await Promise.all(names.map(isTunnel))).includes(true);
}

/** A zone at the temperature from which the kernel slows the processor, or worse. */
export async function isAtTripPoint(root = '/sys/class/thermal'): Promise<boolean> {
  for (const zone of (await list(root)).filter((name) => name.startsWith('thermal_zone'))) {
    const value = (name: string) => read(path.join(root, zone, name));
    for (const trip of (await list(path.join(root, zone))).filter((name) =>
      /^trip_point_\d+_type$/.test(name),
    )) {
      if (!/^(passive|hot|critical)/.test(await value(trip))) continue;
      const limit = Number(await value(trip.replace('type', 'temp')));
      if (limit > 0 && Number(await value('temp')) >= limit) return true;
    }
  }
  return false;
}

async function onSystemBus<T>(ask: (bus: Bus) => Promise<T>): Promise<T | undefined> {
  const bus = new (await import('./dbus.js')).Bus('system');
  return ask(bus)
    .catch(loggedUnlessMissing('probing the system'))
    .finally(() => bus.close());
}

/** IPsec has no interface of its own, and only NetworkManager knows of it. */
async function managerHasVpn(bus: Bus): Promise<boolean> {
  const name = 'org.freedesktop.NetworkManager';
  const activated = 2;
  const { ActiveConnections = [] } = await bus.properties(name, '/org/freedesktop/NetworkManager', name);
  const all = await Promise.all(
    (ActiveConnections as string[]).map((one) => bus.properties(name, one, `${name}.Connection.Active`)),
  );
  return all.some(({ Vpn, Type, State }) => (Vpn === true || Type === 'wireguard') && State === activated);
}

export const linuxProbes: SystemProbes = {
  pollMs: 2 * SECOND,
  mounts: () => new Promise((resolve) => resolve(readMounts())),
  watchMounts: (changed) => libc()?.watchUrgent('/proc/self/mountinfo', changed),
  existsWithTimeout,
  isVpnUp: async () => (await hasTunnel()) || ((await onSystemBus(managerHasVpn)) ?? false),
  async isSavingPower() {
    for (const name of POWER_PROFILES) {
      const daemon = await onSystemBus((bus) => bus.properties(name, `/${name.replaceAll('.', '/')}`, name));
      if (daemon) return daemon.ActiveProfile === 'power-saver';
    }
    const profile = (await read('/sys/firmware/acpi/platform_profile')).trim();
    return profile ? profile === 'low-power' : null;
  },
  isHot: () => isAtTripPoint(),
};
