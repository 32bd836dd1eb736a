import type { Caller } from '../../../../platform/subprocess.js';
import { isReadable } from '../../../copy/worker/names.js';
import type { Portion } from '../../contract/views.js';
import { below, localPath } from '../trees/paths.js';
import type { Node } from '../trees/store.js';
import { type SurveyProgress, type System, roomOf } from './survey.js';
import { Walk, type WalkOrder } from './walk.js';
import { homeLayout } from './zones.js';

/* What a backup would hold. It opens no file, and writes nothing. */

const SHOWN = 10;
const DEEPEST = 3;
/** Deep inside, only what is this large is worth a look. */
const LEAST_BYTES = 1_000_000;

const largestOf = <T extends { bytes: number }>(all: T[]): T[] =>
  all.sort((one, other) => other.bytes - one.bytes).slice(0, SHOWN);

export const estimator =
  (system: System) =>
  async (order: WalkOrder, { owner }: Caller<SurveyProgress>) => {
    const largestIn = new Map<string, Portion[]>();
    const portionOf = (file: string, { size, kind }: Node): Portion => ({
      path: localPath(file),
      bytes: size,
      isFolder: kind === 'folder',
      inside: largestIn.get(file) ?? [],
    });
    let neededBytes = 0;
    const walk = new Walk(order, {
      calls: await system.fileCalls(),
      layout: await homeLayout(system),
      progressed: (files) => owner.tell('progressed', files),
      inspect(_node, { size, blocks }, file) {
        if (!isReadable(file)) return false;
        neededBytes += roomOf(size, blocks);
        return true;
      },
      keep(nodes, { path, depth }) {
        const least = depth > 1 ? LEAST_BYTES : 1;
        const large = depth > DEEPEST ? [] : nodes.filter(({ size }) => size >= least);
        const portions = large.map((node) => portionOf(below(path, node.name), node));
        for (const { name } of nodes) largestIn.delete(below(path, name));
        if (portions.length) largestIn.set(path, largestOf(portions));
        return '';
      },
    });
    const sources = walk.all();
    return {
      files: sources.reduce((sum, { files }) => sum + files, 0),
      bytes: sources.reduce((sum, { size }) => sum + size, 0),
      neededBytes,
      largest: largestOf(
        sources.flatMap((source) => {
          const whole = portionOf(source.name, source);
          return whole.isFolder ? whole.inside : whole;
        }),
      ),
      leftOut: walk.leftOut,
      moreLeftOut: walk.moreLeftOut,
    };
  };
