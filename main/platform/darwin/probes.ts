import { SECOND } from '../../base/units.js';
import { attempt, run } from '../exec.js';
import { existsWithTimeout } from '../posix/exists-with-timeout.js';
import { type Mount, type SystemProbes, addressedInterfaces } from '../probes.js';

/** Reads `mount`. A volume is mounted under its name. */
export const parseMountList = (output: string): Mount[] =>
  [...output.matchAll(/^.+? on (\/.*) \(([^()]*)\)$/gm)].map(([, place = '', options = '']) => ({
    place,
    labels: /^\/Volumes\/([^/]+)$/.exec(place)?.slice(1) ?? [],
    mayHang: !options.split(', ').includes('local'),
    isAutomatic: options.startsWith('autofs'),
    isReadOnly: options.split(', ').includes('read-only'),
    isHidden: options.split(', ').includes('nobrowse'),
  }));

/** Reads `pmset -g`. Macs that also have a high-power mode call it `powermode`. */
export function parseLowPower(output: string): boolean {
  return /^ *(low)?powermode +1$/m.test(output);
}

export const darwinProbes: SystemProbes = {
  pollMs: 5 * SECOND,
  mounts: async () => parseMountList(await run(['/sbin/mount'])),
  existsWithTimeout,
  // The system keeps several `utun` of its own, which have link-local addresses only.
  isVpnUp: () =>
    Promise.resolve(addressedInterfaces().some((name) => /^(utun|ipsec|ppp|tun|tap)\d/.test(name))),
  isSavingPower: async () => parseLowPower(await run(['/usr/bin/pmset', '-g'])),
  isHot: async () =>
    /CPU_Speed_Limit\s*= \d\d?$/m.test((await attempt(['/usr/bin/pmset', '-g', 'therm'])).stdout),
};
