import { lstatSync, readlinkSync } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { logged, loggedUnlessMissing } from '../base/own-log.js';
import { isInside, resolveUserPath } from '../base/paths.js';
import type { Mount, SystemProbes } from './probes.js';

/* Tells whether a path is on a share without touching that: a call on a dead one may never return. */

export const mountOf = (file: string, mounts: Mount[]): Mount | undefined =>
  mounts
    .filter(({ place }) => isInside(file, place))
    .sort((a, b) => a.place.length - b.place.length)
    .at(-1);

/** A local disk answers from the cache, in far less time than a trip to Node's threads for each part would take. */
export function localLink(file: string): string | undefined {
  try {
    return lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(file) : undefined;
  } catch {
    return undefined;
  }
}

/** Follows links a part at a time, and stops where the path enters a share. Gives that share, if any. */
export function locate(
  file: string,
  mounts: Mount[],
  linksLeft = 40,
): { real: string; share?: Mount; isLocal?: boolean } {
  const onTheWay = mounts.filter(({ place }) => isInside(file, place));
  const { root } = path.parse(file);
  const parts = path.relative(root, file).split(path.sep);
  let folder = root;
  for (let index = 0; index < parts.length; index += 1) {
    const next = path.join(folder, parts[index] ?? '');
    const mount = mountOf(next, onTheWay);
    if (mount?.mayHang) return { real: file, share: mountOf(file, onTheWay) };
    // A share that is in no table, such as one by its network path on Windows, must not be touched either.
    if (!mount && root.startsWith('\\\\')) return { real: file };
    const link = localLink(next);
    if (link && linksLeft)
      return locate(path.resolve(folder, link, ...parts.slice(index + 1)), mounts, linksLeft - 1);
    folder = next;
  }
  return { real: file, isLocal: onTheWay.length > 0 };
}

/** Whether a call on this path may never return. A network path on Windows is in no table of mounts. */
export function mayHang(file: string, mounts: Mount[]): boolean {
  const { real, share } = locate(file, mounts);
  return share !== undefined || real.startsWith('\\\\');
}

/** Where the table cannot be read, no path counts as being on a share. */
export const mountsOf = (system: SystemProbes): Promise<Mount[]> =>
  system.mounts().catch(logged('reading the table of mounts', []));

export const locateTyped = async (typed: string, system: SystemProbes) =>
  locate(resolveUserPath(typed), await mountsOf(system));

export async function isEmptyLocalFolder(typed: string, system: SystemProbes): Promise<boolean> {
  const file = resolveUserPath(typed);
  if (mayHang(file, await mountsOf(system))) return false;
  const folder = await fs.opendir(file).catch(loggedUnlessMissing('opening a folder'));
  return folder !== undefined && (await folder.read().finally(() => folder.close())) === null;
}
