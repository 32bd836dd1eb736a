import { existsSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Json } from '../base/data.js';
import { codeOf } from '../base/errors.js';
import { resolveUserPath } from '../base/paths.js';
import { SECOND } from '../base/units.js';
import type { Disk } from '../catalog/needs/mounted.js';
import { callSubprocess } from '../platform/subprocess.js';
import type { Mount, SystemProbes } from '../platform/probes.js';
import { locate, locateTyped } from '../platform/shares.js';

/* Paths, mounts and free space. A call on a dead share would take one of Node's four threads for good. */

declare module '../platform/subprocess.js' {
  interface SubprocessFunctions {
    freeBytes: typeof freeBytes;
  }
}

const TIMEOUT = 3 * SECOND;

const isSame = (one: string, other: string): boolean => path.relative(one, other) === '';

/** `found` is given the real path before it is looked at, unless that is on a share. */
export async function pathExists(
  typed: string,
  system: SystemProbes,
  found?: (real: string) => void,
): Promise<boolean> {
  const { real, share, isLocal } = await locateTyped(typed, system);
  if (share) return (await system.existsWithTimeout(real)) ?? false;
  if (!real.startsWith('\\\\')) found?.(real);
  if (isLocal) return existsSync(real);
  // A share that is in no table, such as one by its network path on Windows, must count as not there too.
  const silence = delay(TIMEOUT, false, { ref: false });
  return Promise.race([
    fs.access(real).then(
      () => true,
      () => false,
    ),
    silence,
  ]);
}

/** Of the nearest folder that exists, since a download's target does not yet. */
export async function freeBytes(file: string): Promise<number> {
  try {
    const { bavail, bsize } = await fs.statfs(file);
    return bavail * bsize;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || file === path.dirname(file)) throw error;
    return freeBytes(path.dirname(file));
  }
}

export async function freeSpace(typed: string, system: SystemProbes): Promise<number> {
  const { real, share } = await locateTyped(typed, system);
  if (!share) return freeBytes(real);
  if (!(await system.existsWithTimeout(share.place))) return 0;
  return callSubprocess('freeBytes', real, { timeoutMs: 2 * TIMEOUT });
}

/** The place at which a disk is mounted, false, or `{dead}`. `onShare` is called if the table alone could not tell. */
export async function placeOfDisk(disk: Disk, system: SystemProbes, onShare?: () => void): Promise<Json> {
  const mounts = await system.mounts();
  const wanted = typeof disk === 'string' ? locate(resolveUserPath(disk), mounts).real : undefined;
  const isIt = ({ place, labels }: Mount) =>
    typeof disk === 'string'
      ? isSame(place, wanted ?? '')
      : labels.some((label) => label.normalize() === disk.label.normalize());
  const mount = mounts.findLast(isIt);
  if (!mount?.mayHang) return mount?.place ?? false;
  onShare?.();
  const answers = await system.existsWithTimeout(`${mount.place}${path.sep}.`);
  // Asking has mounted it, if there is anything to mount.
  if (mount.isAutomatic && (await system.mounts()).findLast(isIt)?.isAutomatic !== false) return false;
  return answers ? mount.place : { dead: true };
}
