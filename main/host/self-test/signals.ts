import { MINUTE, describeDuration } from '../../base/units.js';
import type { Platform } from '../../platform/platform.js';
import { mountOf } from '../../platform/shares.js';
import { freeSpace } from '../../signals/disks.js';
import { processorUse } from '../../signals/probes.js';
import type { Steps } from './scene.js';
import { Skipped, insist } from './step.js';

/* Reads each signal. No name of a network or a disk goes into the words. */

const LONGEST_IDLE = 10 * 365 * 24 * 60 * MINUTE;

function untold({ signalsMayLack }: Platform, what: string): Error {
  return signalsMayLack
    ? new Skipped(`this system does not tell ${what}`)
    : new Error(`the system has not told ${what}`);
}

export const SIGNAL_STEPS: Steps = {
  async power({ api, platform }) {
    const { power, battery, sources } = await api.call('signals.get', {});
    if (power === 'unknown') throw untold(platform, 'whether it is on mains power');
    insist(battery === null || (battery >= 0 && battery <= 100), `the battery is said to be at ${battery}%`);
    const level = battery === null ? 'no battery' : `the battery at ${Math.round(battery)}%`;
    return `on ${power === 'ac' ? 'mains power' : 'battery'}, with ${level}, from ${sources.power}`;
  },

  async network({ api, platform }) {
    const { network, sources } = await api.call('signals.get', {});
    if (network === 'unknown') throw untold(platform, 'whether it is online');
    if (network === 'online') throw untold(platform, 'whether the network is metered');
    return `${network}, from ${sources.network}`;
  },

  async idle({ api, platform }) {
    const { idleSeconds, sources } = await api.call('signals.get', {});
    if (idleSeconds === null) throw untold(platform, 'the idle time to a Lull that is closed');
    const idleMs = idleSeconds * 1000;
    insist(idleMs >= 0 && idleMs < LONGEST_IDLE, `the last input is said to be ${idleSeconds} s ago`);
    return `no input for ${describeDuration(idleMs)}, from ${sources.idle}`;
  },

  async disks({ platform, site }) {
    const system = await platform.probes();
    insist(mountOf(site.files, await system.mounts()), "the disk of Lull's folder is not among the mounts");
    insist((await freeSpace(site.files, system)) > 0, "the disk of Lull's folder has no free space");
    return "the disk of Lull's folder is among the mounts, and has room";
  },

  async VPN({ platform }) {
    const isUp = await (await platform.probes()).isVpnUp();
    if (isUp === null) throw untold(platform, 'whether a VPN is up');
    return isUp ? 'one is up' : 'none is up';
  },

  async 'power saving'({ platform }) {
    const isOn = await (await platform.probes()).isSavingPower();
    if (isOn === null) throw untold(platform, 'whether it is on');
    return isOn ? 'it is on' : 'it is off';
  },

  async processor({ platform }) {
    const used = await processorUse();
    return `${used}% busy, and ${(await (await platform.probes()).isHot()) ? 'too' : 'not too'} hot`;
  },
};
