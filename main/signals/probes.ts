import fs from 'node:fs/promises';
import net from 'node:net';
import path from 'node:path';
import type { Json } from '../base/data.js';
import { codeOf } from '../base/errors.js';
import { resolveUserPath } from '../base/paths.js';
import { type NeedKey, splitProbeKey } from '../catalog/needs/index.js';
import type { Reader } from '../platform/signals.js';

/* The needs that name something: a host, a path, the disk of a path. */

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

/** A dead network mount answers nothing at all, and must count as not there. */
function exists(file: string): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, CONNECT_TIMEOUT_MS, false);
    void fs
      .access(file)
      .then(
        () => true,
        () => false,
      )
      .then(resolve)
      .finally(() => clearTimeout(timer));
  });
}

/** Of the nearest folder that exists, since a download's target does not yet. */
async function freeBytes(file: string): Promise<number> {
  try {
    const { bavail, bsize } = await fs.statfs(file);
    return bavail * bsize;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || file === path.dirname(file)) throw error;
    return freeBytes(path.dirname(file));
  }
}

interface Probe {
  pollMs: number;
  read(): Promise<Json>;
}

function hostProbe(target: string): Probe {
  let wasReachable = false;
  // One lost packet on a busy link must not stop the backup that keeps it busy.
  return {
    pollMs: 10_000,
    read: async () => (wasReachable = (await connects(target)) || (wasReachable && (await connects(target)))),
  };
}

const PROBES: { [K in NeedKey]?: (target: string) => Probe } = {
  host: hostProbe,
  path: (target) => ({ pollMs: 2000, read: () => exists(resolveUserPath(target)) }),
  storage: (target) => ({ pollMs: 10_000, read: () => freeBytes(resolveUserPath(target)) }),
};

export function probeReader(key: string): Reader {
  const [need, target] = splitProbeKey(key);
  const probe = PROBES[need]?.(target);
  if (!probe) throw new Error(`nothing reads ${need}`);
  return {
    source: need,
    pollMs: probe.pollMs,
    read: async () => ({ probes: { [key]: await probe.read() } }),
  };
}
