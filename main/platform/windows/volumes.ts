import fs from 'node:fs';
import type { Mount } from '../probes.js';
import { kernel32, wideText } from './win32.js';

const DRIVE_REMOTE = 4;
const READ_ONLY_VOLUME = 0x80000;
const INVALID_HANDLE = -1;
const CHARACTERS = 1024;

const textBuffer = (): Buffer => Buffer.alloc(2 * CHARACTERS);

function driveRoots(): string[] {
  const present = kernel32('uint GetLogicalDrives()')();
  return [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'].flatMap((letter, bit) =>
    (present >> bit) & 1 ? `${letter}:\\` : [],
  );
}

/** The letters and the folders at which the local volumes are mounted. */
function volumePlaces(): string[] {
  const volume = textBuffer();
  const search = kernel32('intptr_t FindFirstVolumeW(void *, uint)')(volume, CHARACTERS);
  if (search === INVALID_HANDLE) return [];
  const places: string[] = [];
  do {
    const names = textBuffer();
    const read = kernel32('int GetVolumePathNamesForVolumeNameW(void *, void *, uint, void *)');
    if (read(volume, names, CHARACTERS, Buffer.alloc(4)))
      places.push(...(names.toString('utf16le').match(/[^\0]+/g) ?? []));
  } while (kernel32('int FindNextVolumeW(intptr_t, void *, uint)')(search, volume, CHARACTERS));
  kernel32('int FindVolumeClose(intptr_t)')(search);
  return places;
}

/** Nothing for a card reader without a card. A disk may have to spin up, so it is asked off the thread. */
async function mountAt(place: string): Promise<Mount[]> {
  if (kernel32('uint GetDriveTypeW(str16)')(place) === DRIVE_REMOTE)
    return [{ place, labels: [], mayHang: true }];
  if (!(await fs.promises.stat(place).then(Boolean, () => false))) return [];
  // A virtual drive may tell none of these.
  const label = textBuffer();
  const serial = Buffer.alloc(4);
  const flags = Buffer.alloc(4);
  const read = kernel32(
    'int GetVolumeInformationW(str16, void *, uint, void *, void *, void *, void *, uint)',
  );
  await new Promise((resolve) => read.async(place, label, CHARACTERS, serial, null, flags, null, 0, resolve));
  return [
    {
      place,
      labels: [wideText(label)].filter(Boolean),
      serial: serial.readUInt32LE() ? serial.toString('hex') : undefined,
      mayHang: false,
      isReadOnly: (flags.readUInt32LE() & READ_ONLY_VOLUME) !== 0,
    },
  ];
}

export const windowsMounts = async (): Promise<Mount[]> =>
  (await Promise.all([...new Set([...driveRoots(), ...volumePlaces()])].map(mountAt))).flat();
