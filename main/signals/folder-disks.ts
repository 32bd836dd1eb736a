import fs from 'node:fs';
import path from 'node:path';
import type { Json } from '../base/data.js';
import { isInside, resolveUserPath } from '../base/paths.js';
import { isPluggedPlace } from '../platform/plugged-disks.js';
import type { Mount, SystemProbes } from '../platform/probes.js';
import { isEmptyLocalFolder, locate, mountOf } from '../platform/shares.js';
import { followDrive } from './drives.js';
import { noteSeen, readSeen } from './seen.js';

/* Tells whether the disk that a folder belongs on is there. A file remembers where each folder was last mounted. */

/** `mustPoll` is called where a change of the mount table may not be the only way for the answer to change. */
async function isAway(
  folder: string,
  { system, mounts, seenFile }: { system: SystemProbes; mounts: Mount[]; seenFile: string },
  mustPoll: () => void,
): Promise<boolean> {
  const { real, share } = locate(folder, mounts);
  if (share) mustPoll();
  if (share && !(await system.existsWithTimeout(`${share.place}${path.sep}.`))) return true;
  const place = mountOf(real, mounts)?.place;
  const seen = readSeen(seenFile)[folder];
  const hasLostMount = typeof seen === 'string' && isInside(real, seen) && !isInside(place ?? '', seen);
  const lacksMount = isPluggedPlace(real) && !isPluggedPlace(place ?? '');
  const isBare = async (one: string) => !fs.existsSync(one) || isEmptyLocalFolder(one, system);
  if ((hasLostMount || lacksMount) && !share && (await isBare(real))) {
    mustPoll();
    // People also keep plain folders in /mnt, in which a first backup may make its repository.
    const parent = path.dirname(real);
    if (hasLostMount || !parent.startsWith('/mnt/') || (await isBare(parent))) return true;
  }
  const own = place === path.parse(real).root ? undefined : place;
  if (own !== seen) noteSeen(seenFile, folder, own);
  return false;
}

/** The first of `folders` whose disk is not there. */
export async function awayAmong(
  folders: string[],
  system: SystemProbes,
  home: string,
  mustPoll: () => void = () => undefined,
): Promise<string | undefined> {
  const around = { system, mounts: await system.mounts(), seenFile: path.join(home, 'disks.json') };
  for (const folder of folders) {
    const today = followDrive(resolveUserPath(folder), around.mounts, home);
    if (!today || (await isAway(today, around, mustPoll))) return folder;
  }
  return undefined;
}

/** The same, as the reading of the need `disks`. */
export async function disksOfFolders(...question: Parameters<typeof awayAmong>): Promise<Json> {
  const away = await awayAmong(...question);
  return away === undefined ? true : { away };
}
