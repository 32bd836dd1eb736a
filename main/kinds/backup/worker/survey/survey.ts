import fs from 'node:fs';
import path from 'node:path';
import { type RawPath, nativeOf } from '../../../../platform/files.js';
import type { Platform } from '../../../../platform/platform.js';
import type { Caller } from '../../../../platform/subprocess.js';
import type { StoredSurvey } from '../../state.js';
import { type TreeStore, withStore } from '../trees/store.js';
import { Walk, type WalkOrder, type WalkParts } from './walk.js';
import { homeLayout, isWatched } from './zones.js';

/*
 * The survey before each snapshot finds the databases and what to leave out, and stores what it has seen, so that the
 * next run can tell an accident. It reads the first bytes of a file only when that has changed.
 */

export type SurveyProgress = { progressed(files: number): void };
export type System = Pick<Platform, 'fileCalls' | 'userFolders'>;

const SQLITE_HEAD = Buffer.from('SQLi').readUInt32BE();
const SMALLEST_PAGE = 512;
const { O_RDONLY, O_NONBLOCK = 0 } = fs.constants;
const head = Buffer.alloc(4);

/** 0 for an empty file. Spaces fill a short one up, so that text stays text. */
function headOf(file: RawPath): number {
  // It may have become a pipe since it was looked at.
  const input = fs.openSync(nativeOf(file), O_RDONLY | O_NONBLOCK);
  try {
    return fs.readSync(input, head.fill(' '), 0, head.length, 0) ? head.readUInt32BE() : 0;
  } finally {
    fs.closeSync(input);
  }
}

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
  const walk = new Walk(order, {
    ...parts,
    keep: (nodes) => store.write(nodes),
    earlierIn: (folder) => earlier.byName(folder),
    inspect(node, { size, ctimeMs }, file, visit) {
      // An encrypted database has no head to know it by, but its log has a name.
      if (file.endsWith('-wal') && visit.names.includes(path.basename(file).slice(0, -4)))
        databases.add(file.slice(0, -4));
      const hasPages = size > 0 && size % SMALLEST_PAGE === 0;
      if (!hasPages && !isWatched(visit.zone)) return true;
      const known = visit.earlier.get(node.name);
      node.changed = Math.floor(ctimeMs);
      node.head = known?.changed === node.changed && known.size === size ? known.head : headOf(file);
      if (node.head === SQLITE_HEAD && hasPages) databases.add(file);
      return true;
    },
  });
  const tree = store.write(walk.all(earlier.byName(order.earlier)));
  return { walk, databases: [...databases], tree };
}

export const surveyor =
  (system: System) =>
  async (order: SurveyOrder, { owner }: Caller<SurveyProgress>) => {
    const parts = {
      calls: await system.fileCalls(),
      layout: await homeLayout(system),
      progressed: (files: number) => owner.tell('progressed', files),
    };
    const { walk, databases, tree } = withStore(order.earlier?.file ?? ':memory:', (earlier) =>
      withStore(order.file, (store) => store.transaction(() => walkInto(store, earlier, order, parts))),
    );
    const { leftOut, moreLeftOut, caches, inCloud, lasting } = walk;
    return { tree, lasting, databases, leftOut, moreLeftOut, caches, inCloud };
  };

export type Survey = Awaited<ReturnType<ReturnType<typeof surveyor>>>;
