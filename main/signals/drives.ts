import fs from 'node:fs';
import path from 'node:path';
import type { WorkSpec } from '../engine/index.js';
import { kindOf, traitsOf, valueOfWork } from '../kinds/index.js';
import { isPluggedPlace } from '../platform/plugged-disks.js';
import type { Mount, SystemProbes } from '../platform/probes.js';
import { mountsOf } from '../platform/shares.js';
import { noteSeen, readSeen } from './seen.js';

/*
 * Windows gives a drive letter to whichever disk comes first. So a folder on a drive goes with the labels and the serial
 * numbers of the disks that it has been on, as the other systems' paths go with a label by themselves.
 */

const DRIVE = /^[a-z]:\\/i;

const namesOf = ({ labels, serial }: Mount): string[] => [...labels, ...(serial ? [serial] : [])];

/** Where a folder is today. Nothing where its disk is away, though another may have its letter. */
export function followDrive(folder: string, mounts: Mount[], home: string): string | undefined {
  const root = DRIVE.exec(folder)?.[0].toUpperCase();
  if (!root || !isPluggedPlace(root)) return folder;
  const file = path.join(home, 'drives.json');
  const known = [readSeen(file)[folder] ?? []].flat();
  // Disks that were made from one image share a serial number, so it stands alone only where there is no label.
  const isKnown = (mount: Mount) => known.includes(namesOf(mount)[0] ?? '');
  const own = mounts.find(({ place }) => place === root);
  if (own && (own.mayHang || isKnown(own))) return folder;
  const on = ({ place }: Mount) => place + folder.slice(root.length);
  // Many a stick is called "USB DISK", so a label alone does not lead elsewhere.
  const moved = mounts.find(
    (mount) => isKnown(mount) && (known.includes(mount.serial ?? '') || fs.existsSync(on(mount))),
  );
  if (moved) return on(moved);
  if (known.length && !(own && fs.existsSync(folder))) return undefined;
  if (own && namesOf(own).length) noteSeen(file, folder, [...known, ...namesOf(own)]);
  return folder;
}

/** The same work, with today's drive letters. */
export async function withDrivesFollowed(
  work: WorkSpec,
  system: SystemProbes,
  home: string,
): Promise<WorkSpec> {
  const { anchor } = traitsOf(work);
  if (!anchor || path.sep === '/') return work;
  const mounts = await mountsOf(system);
  const follow = (typed: string) =>
    DRIVE.test(path.normalize(typed)) ? (followDrive(path.resolve(typed), mounts, home) ?? typed) : typed;
  return { ...work, [kindOf(work)]: anchor(valueOfWork(work), follow) };
}
