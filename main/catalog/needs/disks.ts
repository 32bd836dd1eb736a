import { isObject } from '../../base/data.js';
import { type Need, RARE } from './need.js';

const isUnder = (folder: string, place: string): boolean => `${folder}/`.startsWith(`${place}/`);

/** The probe gives true, or `{away}` with the first folder whose disk is not there. A `backup` has this need by itself. */
export const disksNeed: Need<string[], { mounts?: Record<string, boolean> }> = {
  schema: (f) => f.listOf(f.text),
  signal: { target: (folders) => JSON.stringify(folders) },
  judge: (_folders, _signals, probe) =>
    isObject(probe) && typeof probe.away === 'string'
      ? [false, `the disk of ${probe.away}`, 'not mounted']
      : [probe === true || null, 'the disks of its folders', 'they are there'],
  guards: 'whether its disks are there',
  lost: 'Its disk went away',
  anchor: (folders, anchor) => folders.map(anchor),
  input: {
    flag: { usage: '--disk-of <folder>', help: 'the disk that this folder is on is there', takes: 'list' },
    control: { type: 'list', label: 'The disks of', noun: 'folder', pick: 'folder' },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ mounts: f.mapOf(f.flag) }),
    probe({ mounts = {} }, target, known) {
      const folders = JSON.parse(target) as string[];
      const places = Object.keys(mounts).filter((place) => folders.some((one) => isUnder(one, place)));
      const away = folders.find((one) => places.some((place) => !mounts[place] && isUnder(one, place)));
      return away ? { away } : places.length > 0 || (known ?? true);
    },
  },
};
