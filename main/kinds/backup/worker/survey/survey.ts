import fs from 'node:fs';
import path from 'node:path';
import { type RawPath, nativeOf } from '../../../../platform/files.js';
import type { Platform } from '../../../../platform/platform.js';
import type { Caller } from '../../../../platform/subprocess.js';
import type { StoredSurvey } from '../../state.js';
import { type Sample, type TreeStore, withStore } from '../trees/store.js';
import { Walk, type WalkOrder, type WalkParts } from './walk.js';
import { homeLayout, isWatched } from './zones.js';

/*
 * The survey before each snapshot finds the databases and what to leave out, and stores what it has seen, so that the
 * next run can tell an accident. It reads a few bytes of a file, and only when that has changed.
 */

export type SurveyProgress = { progressed(files: number): void };
export type System = Pick<Platform, 'fileCalls' | 'userFolders'>;

const SQLITE_HEAD = Buffer.from('SQLi').readUInt32BE();
const SMALLEST_PAGE = 512;
const { O_RDONLY, O_NONBLOCK = 0 } = fs.constants;
const word = Buffer.alloc(4);

/** All is 0 for an empty file. Spaces fill a short one up, so that text stays text. */
function sampleOf(file: RawPath, size: number, changed: number): Sample {
  // It may have become a pipe since it was looked at.
  const input = fs.openSync(nativeOf(file), O_RDONLY | O_NONBLOCK);
  const wordAt = (position: number) =>
    fs.readSync(input, word.fill(' '), 0, word.length, Math.max(0, position)) ? word.readUInt32BE() : 0;
  try {
    return [wordAt(0), wordAt(Math.floor(size / 2)), wordAt(size - word.length), changed];
  } finally {
    fs.closeSync(input);
  }
}

/** A hole takes no room in a repository. Some disks count no blocks for a small file. */
export const roomOf = (size: number, blocks: number): number => Math.min(size, Math.max(blocks * 512, 4096));

export interface SurveyOrder extends WalkOrder {
  /** Where to store it. */
  file: string;
  earlier?: Pick<StoredSurvey, 'file' | 'tree'>;
}

function walkInto(
  store: TreeStore,
  earlier: TreeStore,
  order: SurveyOrder,
  parts: Pick<WalkParts, 'calls' | 'layout' | 'progressed'>,
) {
  const databases = new Set<RawPath>();
  let room = 0;
  const walk = new Walk(order, {
    ...parts,
    keep: (nodes) => store.write(nodes),
    earlierIn: (folder) => earlier.byName(folder),
    inspect(node, { size, blocks, ctimeMs }, file, visit) {
      room += roomOf(size, blocks);
      // An encrypted database has no head to know it by, but its log has a name.
      if (file.endsWith('-wal') && visit.names.includes(path.basename(file).slice(0, -4)))
        databases.add(file.slice(0, -4));
      const hasPages = size > 0 && size % SMALLEST_PAGE === 0;
      if (!hasPages && !isWatched(visit.zone)) return true;
      const known = visit.earlier.get(node.name);
      const changed = Math.floor(ctimeMs);
      const isKnown = known?.sample?.[3] === changed && known.size === size;
      node.sample = isKnown ? known.sample : sampleOf(file, size, changed);
      if (node.sample?.[0] === SQLITE_HEAD && hasPages) databases.add(file);
      return true;
    },
  });
  const tree = store.write(walk.all(earlier.byName(order.earlier)));
  return { walk, databases: [...databases], tree, room };
}

export const surveyor =
  (system: System) =>
  async (order: SurveyOrder, { owner }: Caller<SurveyProgress>) => {
    const parts = {
      calls: await system.fileCalls(),
      layout: await homeLayout(system),
      progressed: (files: number) => owner.tell('progressed', files),
    };
    const { walk, databases, tree, room } = withStore(order.earlier?.file ?? ':memory:', (earlier) =>
      withStore(order.file, (store) => store.transaction(() => walkInto(store, earlier, order, parts))),
    );
    const { leftOut, moreLeftOut, skipped, inCloud, files, lasting } = walk;
    return { tree, files, room, lasting, databases, leftOut, moreLeftOut, skipped, inCloud };
  };

export type Survey = Awaited<ReturnType<ReturnType<typeof surveyor>>>;
