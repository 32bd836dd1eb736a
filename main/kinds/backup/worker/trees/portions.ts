import { below, isAtOrUnder } from './paths.js';
import type { ListedSnapshot } from './queries.js';
import { type Node, withStore } from './store.js';

/* Cuts a snapshot into the portions in which a recovery brings it back, so that one that is stopped keeps what it has. */

/** Each portion costs a start of the tool. */
const LEAST_BYTES = 100_000_000;
const MOST_PORTIONS = 40;

export interface RecoveryPortion {
  /** A folder; or `/`, for all that is in no other portion. */
  path: string;
  /** What that one leaves out. */
  except: string[];
  databases: string[];
  files: number;
  bytes: number;
}

export interface PortionQuestion extends ListedSnapshot {
  /** The folders that each go to a place of their own. */
  tops: string[];
  /** These do not come back at all. */
  skipped: string[];
}

/** The rest comes first, since it holds the folders above the others, and the settings that are missed soonest. */
export const portionsOf = ({ catalog, key, tops, skipped }: PortionQuestion): RecoveryPortion[] =>
  withStore(catalog, (store) => {
    const { root, databases } = store.snapshot(key);
    const least = Math.max(LEAST_BYTES, root.size / MOST_PORTIONS);
    const isLarge = (node: Node | undefined): node is Node => node?.kind === 'folder' && node.size >= least;
    function cut(folder: string, node: Node | undefined): [string, Node][] {
      if (!isLarge(node) || skipped.includes(folder)) return [];
      const inner = store
        .read(node)
        .flatMap((child) =>
          tops.includes(below(folder, child.name)) ? [] : cut(below(folder, child.name), child),
        );
      const isMixed = [...skipped, ...tops].some((one) => one !== folder && isAtOrUnder(one, folder));
      const rest = inner.reduce((bytes, [, { size }]) => bytes - size, node.size);
      return isMixed || (inner.length > 1 && rest < least) ? inner : [[folder, node]];
    }
    const large = tops.flatMap((top) => cut(top, store.find(root, top)));
    const apart = [
      ...large,
      ...skipped.flatMap((one): [string, Node][] => {
        const node = store.find(root, one);
        return node ? [[one, node]] : [];
      }),
    ];
    const rest: RecoveryPortion = {
      path: '/',
      except: apart.map(([path]) => path),
      databases: databases.filter((one) => !apart.some(([path]) => isAtOrUnder(one, path))),
      files: apart.reduce((files, [, node]) => files - node.files, root.files),
      bytes: apart.reduce((bytes, [, node]) => bytes - node.size, root.size),
    };
    const others = large.map(([path, { files, size }]) => ({
      ...{ path, except: [], files, bytes: size },
      databases: databases.filter((one) => isAtOrUnder(one, path)),
    }));
    return [rest, ...others];
  });
