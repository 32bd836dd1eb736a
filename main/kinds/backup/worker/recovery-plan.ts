import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { isInside } from '../../../base/paths.js';
import { describeSize } from '../../../base/units.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { homeOf } from './choice.js';
import type { HomeMove } from './move.js';
import type { BackupReader } from './reader.js';
import type { Snapshot } from './repository.js';
import { archivePath, below, isAtOrUnder } from './trees/paths.js';
import type { RecoveryPortion } from './trees/portions.js';

/* Where the files of a snapshot go on this computer, and in which portions. */

/** In the home folder. It takes what was outside the old home, and the saved versions of files that are here already. */
const RECOVERED = 'Recovered';
const DIFFERING = 'Other versions';

/** Where Lull keeps its own files in a home. Old jobs must not start from them, nor an old Lull from its entries. */
const OWN_FILES = [
  '.local/share/lull',
  'Library/Application Support/Lull',
  'AppData/Local/Lull',
  '.local/bin/lull',
];
const ENTRY_FOLDERS = [
  '.config/autostart',
  ...['', '/timers.target.wants', '/default.target.wants', '/paths.target.wants'].map(
    (inner) => `.config/systemd/user${inner}`,
  ),
  'Library/LaunchAgents',
];
const OWN_ENTRY = /(^|\.)lull-[\da-f]{8}\b/;

export type Place = HomeMove['places'][number] & { isOutside: boolean };

export interface FilePlan {
  snapshot: Snapshot;
  places: Place[];
  portions: RecoveryPortion[];
}

export const differingFolder = (): string => path.join(os.homedir(), RECOVERED, DIFFERING);

export interface Whereabouts {
  /** Where the user wants what was outside the old home. */
  outside?: string;
  /** By their real paths: where in this home the folders belong that the old one only had links to. */
  linked: Map<string, string>;
}

function placesOf(snapshot: Snapshot, roots: string[], { outside, linked }: Whereabouts): Place[] {
  const home = homeOf({ ...snapshot, roots });
  const others = roots.filter(
    (root) =>
      !(home && isAtOrUnder(root, home)) && !roots.some((one) => one !== root && isAtOrUnder(root, one)),
  );
  const elsewhere = others.map((from) => {
    const inHome = linked.get(from);
    const to = inHome ?? path.join(outside ?? path.join(os.homedir(), RECOVERED), from);
    return { from, to, differing: path.join(differingFolder(), from), isOutside: !inHome };
  });
  return [
    ...(home ? [{ from: home, to: os.homedir(), differing: differingFolder(), isOutside: false }] : []),
    ...elsewhere,
  ];
}

async function ownFilesIn(
  reader: BackupReader,
  snapshot: Snapshot,
  home: string | undefined,
): Promise<string[]> {
  const { catalog, task, context } = reader.parts;
  const own = snapshot.lull ? [snapshot.lull] : [];
  if (!home) return own;
  const here = fs.realpathSync.native(context.paths.home);
  const newHome = fs.realpathSync.native(os.homedir());
  const inHome = [
    ...OWN_FILES,
    ...(isInside(here, newHome) ? [archivePath(path.relative(newHome, here)).replaceAll(path.sep, '/')] : []),
  ];
  own.push(...inHome.map((name) => below(home, name)));
  for (const folder of ENTRY_FOLDERS) {
    const question = { ...(await catalog.of(snapshot)), inside: [below(home, folder)] };
    const found = await callSubprocess('backup.browse', question, untilStopped(task.signal));
    own.push(
      ...(found?.files ?? []).flatMap((file) =>
        OWN_ENTRY.test(path.posix.basename(file.path)) ? file.path : [],
      ),
    );
  }
  return [...new Set(own)].filter(
    (one, _index, all) => !all.some((other) => other !== one && isAtOrUnder(one, other)),
  );
}

export async function planFiles(
  reader: BackupReader,
  snapshot: Snapshot,
  whereabouts: Promise<Whereabouts>,
): Promise<FilePlan> {
  const { catalog, task } = reader.parts;
  const listed = await catalog.of(snapshot);
  const stop = untilStopped(task.signal);
  const named = await callSubprocess(
    'backup.select',
    { ...listed, wanted: snapshot.roots.map((root) => [root]) },
    stop,
  );
  // A snapshot that was made by hand may not have the folders that it names, or name none.
  const isAsNamed = named.paths.length > 0 && named.paths.every(Boolean);
  const roots = isAsNamed
    ? snapshot.roots
    : ((await callSubprocess('backup.browse', listed, stop))?.files ?? []).map((one) => one.path);
  const places = placesOf(snapshot, roots, await whereabouts);
  const skipped = await ownFilesIn(reader, snapshot, homeOf({ ...snapshot, roots }));
  const portions = await callSubprocess(
    'backup.portions',
    { ...listed, tops: places.map(({ from }) => from), skipped },
    stop,
  );
  return { snapshot, places, portions };
}

/** The folder on whose disk a portion arrives. */
export const targetOf = ({ places }: FilePlan, portion: RecoveryPortion): string =>
  places
    .filter(({ from }) => isAtOrUnder(portion.path, from))
    .sort((one, other) => other.from.length - one.from.length)[0]?.to ?? os.homedir();

/** Says why these portions do not fit their disks, if they do not. */
export async function lackOfRoom(
  plan: FilePlan,
  portions: RecoveryPortion[],
  signal: AbortSignal,
): Promise<string | undefined> {
  const disks = new Map<number, { folder: string; free: number; bytes: number }>();
  for (const portion of portions) {
    const folder = await callSubprocess('backup.folderToward', targetOf(plan, portion), { signal });
    const disk = await callSubprocess('backup.inspectTarget', folder, { signal });
    if (disk?.total)
      disks.set(disk.device, {
        folder,
        free: disk.free,
        bytes: (disks.get(disk.device)?.bytes ?? 0) + portion.bytes,
      });
  }
  // A sparse file is far larger than the room that it takes.
  const neededOn = (bytes: number) => Math.min(bytes, plan.snapshot.room ?? bytes);
  const full = [...disks.values()].find(({ bytes, free }) => neededOn(bytes) > free);
  return (
    full &&
    `there is too little room in ${full.folder}: the files need ${describeSize(neededOn(full.bytes))}, and ${describeSize(full.free)} are free`
  );
}
