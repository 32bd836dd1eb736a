import { type Anchor, entriesOf } from '../definition.js';
import { batteryNeed } from './battery.js';
import { checkNeed } from './check.js';
import { cpuNeed } from './cpu.js';
import { disksNeed } from './disks.js';
import { hostNeed } from './host.js';
import { hoursNeed } from './hours.js';
import { idleNeed } from './idle.js';
import { mountedNeed } from './mounted.js';
import type { Need } from './need.js';
import { networkNeed } from './network.js';
import { pathNeed } from './path.js';
import { powerSaverNeed } from './power-saver.js';
import { powerNeed } from './power.js';
import { storageNeed } from './storage.js';
import { vpnNeed } from './vpn.js';
import { wifiNeed } from './wifi.js';

/** Every need, in the order in which reasons name them. */
export const NEEDS = {
  power: powerNeed,
  battery: batteryNeed,
  network: networkNeed,
  wifi: wifiNeed,
  host: hostNeed,
  idle: idleNeed,
  storage: storageNeed,
  path: pathNeed,
  mounted: mountedNeed,
  disks: disksNeed,
  hours: hoursNeed,
  vpn: vpnNeed,
  cpu: cpuNeed,
  powerSaver: powerSaverNeed,
  check: checkNeed,
};

export type NeedKey = keyof typeof NEEDS;

export type Needs = { [K in NeedKey]?: Parameters<(typeof NEEDS)[K]['judge']>[0] };

/** All that a simulation may say of the signals. */
export type Told = (typeof NEEDS)[NeedKey]['told'] extends { readings?: (told: infer All) => unknown }
  ? All
  : never;

export const ALL_NEEDS = entriesOf<typeof NEEDS, Need<unknown, Told>>(NEEDS);

export const splitProbeKey = (key: string): [need: NeedKey, target: string] => [
  key.slice(0, key.indexOf(':')) as NeedKey,
  key.slice(key.indexOf(':') + 1),
];

/** A job cannot do without these at any time, so they cannot be preferences. */
export const ESSENTIAL = ['mounted', 'disks', 'path', 'host', 'check'] as const satisfies NeedKey[];

export type Preferences = Omit<Needs, (typeof ESSENTIAL)[number]>;

export const PREFERABLE = ALL_NEEDS.filter(([key]) => !ESSENTIAL.some((one) => one === key));

export const anchorNeeds = (needs: Needs, anchor: Anchor): Needs =>
  Object.fromEntries(
    ALL_NEEDS.flatMap(([key, need]) => {
      const value = needs[key];
      return value === undefined ? [] : [[key, need.anchor?.(value, anchor) ?? value]];
    }),
  );
