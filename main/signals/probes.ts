import net from 'node:net';
import os from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { growingPause } from '../base/backoff.js';
import type { Json } from '../base/data.js';
import { HOUR, MINUTE, SECOND, describeDuration } from '../base/units.js';
import { type CheckCall, callOfCheck } from '../catalog/needs/check.js';
import { type NeedKey, splitProbeKey } from '../catalog/needs/index.js';
import { diskNamed } from '../catalog/needs/mounted.js';
import type { SystemProbes } from '../platform/probes.js';
import type { Reader } from '../platform/signals.js';
import { DiskWatch } from './disk-watch.js';
import { freeSpace, pathExists, placeOfDisk } from './disks.js';
import { disksOfFolders } from './folder-disks.js';

/* The readers of the needs that are not about power, network or idleness as a whole. */

const CONNECT_TIMEOUT_MS = 3000;

function connects(hostAndPort: string): Promise<boolean> {
  const colon = hostAndPort.lastIndexOf(':');
  const host = hostAndPort.slice(0, colon).replace(/^\[|\]$/g, '');
  return new Promise((resolve) => {
    const socket = net.connect({
      host,
      port: Number(hostAndPort.slice(colon + 1)),
      timeout: CONNECT_TIMEOUT_MS,
    });
    const end = (reachable: boolean) => () => {
      socket.destroy();
      resolve(reachable);
    };
    socket.on('connect', end(true)).on('error', end(false)).on('timeout', end(false));
  });
}

const CHECK_TIMEOUT = 30 * SECOND;
const CHECK_PAUSES = { first: 2 * SECOND, longest: 5 * MINUTE };

export interface ProbeParts {
  /** Lull's own folder. */
  home: string;
  system(): Promise<SystemProbes>;
  /** Gives a command's exit, and its last line. Never rejects. */
  runCheck(call: CheckCall, signal: AbortSignal): Promise<{ passed: boolean; says: string | null }>;
}

type Probe = Pick<Reader, 'pollMs' | 'slowPollMs' | 'timeoutMs' | 'listen' | 'close'> & {
  read(): Promise<Json>;
};

function hostProbe(target: string): Probe {
  let wasReachable = false;
  return {
    pollMs: 10_000,
    // Each try wakes the radio. A host mostly comes with a change of network, which is read at once.
    slowPollMs: 2 * MINUTE,
    // One lost packet on a busy link must not stop the backup that keeps it busy.
    read: async () => (wasReachable = (await connects(target)) || (wasReachable && (await connects(target)))),
  };
}

/** What all programs but Lull itself have used of the processor in a second, in percent. */
export async function processorUse(): Promise<number> {
  const sample = () => {
    const times = os.cpus().map((core) => core.times);
    const { user, system } = process.cpuUsage();
    const total = times.flatMap((core) => Object.values(core)).reduce((sum, ms) => sum + ms, 0);
    return { total, free: times.reduce((sum, { idle }) => sum + idle, (user + system) / 1000) };
  };
  const before = sample();
  await delay(SECOND);
  const after = sample();
  if (after.total === before.total) throw new Error('this system counts no processor time');
  return Math.max(0, Math.round(100 - (100 * (after.free - before.free)) / (after.total - before.total)));
}

function checkProbe(call: CheckCall, parts: ProbeParts): Probe {
  const closing = new AbortController();
  let asked = 0;
  return {
    get pollMs() {
      return growingPause(CHECK_PAUSES, asked - 1);
    },
    timeoutMs: 3 * CHECK_TIMEOUT,
    async read() {
      asked += 1;
      const late = AbortSignal.timeout(CHECK_TIMEOUT);
      const answer = await parts.runCheck(call, AbortSignal.any([closing.signal, late]));
      return late.aborted
        ? { passed: false, says: `no answer in ${describeDuration(CHECK_TIMEOUT)}` }
        : answer;
    },
    close: () => closing.abort('quit'),
  };
}

/** Where events tell of a change, this only catches the odd one out, such as a folder that was moved further up. */
const WATCHED_POLL = HOUR;

/** `read` says through `isWatched` whether events will tell of the next change. */
function diskProbe(
  system: SystemProbes,
  read: (watch: DiskWatch, isWatched: (is: boolean) => void) => Promise<Json>,
): Probe {
  const watch = new DiskWatch(system);
  let isWatched = false;
  return {
    get pollMs() {
      return isWatched ? WATCHED_POLL : system.pollMs;
    },
    read() {
      isWatched = false;
      return read(watch, (is) => (isWatched = is && watch.hearsOfMounts));
    },
    listen: (changed) => watch.listen(changed),
    close: () => watch.close(),
  };
}

const PROBES: { [K in NeedKey]?: (target: string, system: SystemProbes, parts: ProbeParts) => Probe } = {
  host: hostProbe,
  path: (target, system) =>
    diskProbe(system, (watch, isWatched) =>
      pathExists(target, system, (real) => isWatched(watch.follow(real))),
    ),
  storage: (target, system) => ({
    pollMs: Math.max(10_000, system.pollMs),
    read: () => freeSpace(target, system),
  }),
  mounted: (target, system) =>
    diskProbe(system, (_watch, isWatched) => {
      isWatched(true);
      return placeOfDisk(diskNamed(target), system, () => isWatched(false));
    }),
  disks: (target, system, { home }) =>
    diskProbe(system, (_watch, isWatched) => {
      isWatched(true);
      return disksOfFolders(JSON.parse(target) as string[], system, home, () => isWatched(false));
    }),
  vpn: (_target, system) => ({ pollMs: system.pollMs, read: () => system.isVpnUp() }),
  powerSaver: (_target, system) => ({
    pollMs: Math.max(10_000, system.pollMs),
    read: () => system.isSavingPower(),
  }),
  cpu: (_target, system) => ({
    pollMs: 10_000,
    read: async () => ({ used: await processorUse(), hot: await system.isHot() }),
  }),
  check: (target, _system, parts) => checkProbe(callOfCheck(target), parts),
};

export async function probeReader(key: string, parts: ProbeParts): Promise<Reader> {
  const [need, target] = splitProbeKey(key);
  const probe = PROBES[need]?.(target, await parts.system(), parts);
  if (!probe) throw new Error(`nothing reads ${need}`);
  return {
    source: need,
    get pollMs() {
      return probe.pollMs;
    },
    slowPollMs: probe.slowPollMs,
    timeoutMs: probe.timeoutMs,
    read: async () => ({ probes: { [key]: await probe.read() } }),
    listen: (changed) => probe.listen?.(changed),
    close: () => probe.close?.(),
  };
}
