import type { Anchor, Control, Fields, Schema } from '../definition.js';
import { type Need, RARE } from './need.js';

/** A place at which something is mounted, or a disk by its label. */
export type Disk = string | { label: string };

const BY_LABEL = 'label=';

/** As one piece of text, which is also how a flag, the editor and a timeline name it. */
export const diskName = (disk: Disk): string => (typeof disk === 'string' ? disk : BY_LABEL + disk.label);
export const diskNamed = (name: string): Disk =>
  name.startsWith(BY_LABEL) ? { label: name.slice(BY_LABEL.length) } : name;

export const describeDisk = (disk: Disk): string =>
  typeof disk === 'string' ? `a disk at ${disk}` : `the disk "${disk.label}"`;

export const anchorDisk = (disk: Disk, anchor: Anchor): Disk =>
  typeof disk === 'string' ? anchor(disk) : disk;

/** @internal */
export const diskSchema = (f: Fields): Schema<Disk> =>
  f.either([
    f.section({ label: f.text }),
    f.text.refine((name) => name !== BY_LABEL, 'must name a label').transform(diskNamed),
  ]);

export const DISK_CONTROL: Control = {
  type: 'text',
  label: 'Disk mounted',
  look: 'code',
  pick: 'folder',
  hint: 'Where it is mounted; or label=Backup, wherever that is.',
};

/** The probe gives the place, false where nothing is mounted, or `{dead}` for a share that does not answer. */
export const mountedNeed: Need<Disk, { mounts?: Record<string, boolean> }> = {
  schema: diskSchema,
  signal: { target: diskName },
  judge(disk, _signals, probe) {
    const wants = `${describeDisk(disk)} to be mounted`;
    if (typeof probe === 'string') return [true, wants, typeof disk === 'string' ? 'mounted' : `at ${probe}`];
    return [probe == null ? null : false, wants, probe ? 'it does not answer' : 'not mounted'];
  },
  variables: (probe) => (typeof probe === 'string' ? { LULL_MOUNT: probe } : undefined),
  guards: 'whether its disk is mounted',
  lost: 'Its disk went away',
  anchor: anchorDisk,
  input: {
    flag: { usage: '--mounted <place>', help: 'a disk is mounted there; or label=NAME, anywhere' },
    control: DISK_CONTROL,
    fold: RARE,
  },
  told: {
    schema: (f) => ({ mounts: f.mapOf(f.flag) }),
    probe: ({ mounts }, disk, known) =>
      mounts?.[disk] === undefined ? (known ?? disk) : mounts[disk] && disk,
  },
};
