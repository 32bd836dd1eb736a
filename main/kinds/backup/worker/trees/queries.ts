import path from 'node:path';
import type { Changes, SavedFile } from '../../contract/views.js';
import { LOG_ENDINGS, below, isAtOrUnder, parentOfAll } from './paths.js';
import { type Node, type TreeStore, withStore } from './store.js';

/* What can be asked of a catalog. */

const MAX_SHOWN = 1000;
const GROWN_SHOWN = 10;

/** One snapshot of a catalog, with the folders that were backed up. */
export interface ListedSnapshot {
  catalog: string;
  key: string;
  roots: string[];
}

const shown = (file: string, { kind, size, modified }: Node): SavedFile => ({
  path: file,
  isFolder: kind === 'folder',
  size,
  modifiedAt: modified ? new Date(modified).toISOString() : null,
});

const inOrder = (files: SavedFile[]): SavedFile[] =>
  files.sort(
    (one, other) => Number(other.isFolder) - Number(one.isFolder) || one.path.localeCompare(other.path),
  );

/** The folder that holds the backed-up folders. A snapshot of relative paths does not have the roots that it names. */
function topOf(store: TreeStore, root: Node, roots: string[]): string {
  if (roots.length && roots.every((one) => store.find(root, one))) return parentOfAll(roots);
  let common = '/';
  for (let nodes = store.read(root); nodes.length === 1 && nodes[0]?.tree; nodes = store.read(nodes[0]))
    common = below(common, nodes[0].name);
  return path.posix.dirname(common);
}

export const measure = ({ catalog, key }: Omit<ListedSnapshot, 'roots'>) =>
  withStore(catalog, (store) => {
    const { files, size } = store.snapshot(key).root;
    return { files, bytes: size };
  });

/** `inside` lists what a typed folder may mean. There are no `files` where it is none of those. */
export const browse = ({ catalog, key, roots, inside }: ListedSnapshot & { inside?: string[] }) =>
  withStore(catalog, (store) => {
    const { root } = store.snapshot(key);
    const top = topOf(store, root, roots);
    const folder = (inside ?? [top]).find((one) => store.find(root, one));
    if (folder === undefined) return undefined;
    const node = store.find(root, folder);
    if (node && !node.tree) return { top, files: [shown(folder, node)], more: 0 };
    const nodes = store.read(node).sort((one, other) => Number(!one.tree) - Number(!other.tree));
    const files = nodes.slice(0, MAX_SHOWN).map((one) => shown(below(folder, one.name), one));
    return { top, files: inOrder(files), more: nodes.length - files.length };
  });

/** Finds what to restore. Each of `wanted` lists what a typed path may mean; `paths` has the first that is there. */
export const select = ({ catalog, key, roots, wanted }: ListedSnapshot & { wanted: string[][] }) =>
  withStore(catalog, (store) => {
    const { root, databases } = store.snapshot(key);
    const paths = wanted.map((meanings) => meanings.find((one) => store.find(root, one)));
    const named = paths.filter((one) => one !== undefined);
    // Without its log, a database lacks its last changes.
    const logs = named.flatMap((one) =>
      LOG_ENDINGS.map((ending) => one + ending).filter((log) => store.find(root, log)?.kind === 'file'),
    );
    const all = [...new Set([...named, ...logs])];
    const chosen = all.filter((one) => !all.some((other) => other !== one && isAtOrUnder(one, other)));
    const nodes = wanted.length ? chosen.flatMap((one) => store.find(root, one) ?? []) : [root];
    return {
      paths,
      chosen,
      databases: databases.filter((one) => !wanted.length || chosen.some((top) => isAtOrUnder(one, top))),
      files: nodes.reduce((sum, { files }) => sum + files, 0),
      bytes: nodes.reduce((sum, { size }) => sum + size, 0),
      hasFolder: nodes.some(({ tree }) => tree),
      top: chosen.length ? parentOfAll(chosen) : topOf(store, root, roots),
    };
  });

/** `mark` differs where the file does, or anything in the folder. */
export type Version = { mark: string; size: number; modified: number };

/** By key, for each snapshot that has the path. */
export const versionsOf = ({ catalog, keys, file }: { catalog: string; keys: string[]; file: string }) =>
  withStore(catalog, (store) => {
    const versions = new Map<string, Version>();
    for (const key of keys) {
      const node = store.find(store.snapshot(key).root, file);
      if (!node) continue;
      const { tree, size, modified } = node;
      versions.set(key, { mark: tree ?? `${size} ${modified}`, size, modified });
    }
    return versions;
  });

export interface Search {
  catalog: string;
  /** Newest first. */
  snapshots: { id: string; key: string }[];
  text: string;
  /** The folders to look in. */
  folders: string[];
  /** This folder and those above it were not backed up, and only lead to what was. */
  hidden: string;
}

/** All whose name holds the text, each with the newest snapshot that has it. */
export const search = ({ catalog, snapshots, text, folders, hidden }: Search) =>
  withStore(catalog, (store) => {
    const folded = text.normalize().toLowerCase();
    const found = new Map<string, SavedFile>();
    let more = 0;
    function look(snapshot: string, folder: string, node: Node | undefined, newer: Node | undefined): void {
      if (node?.tree === newer?.tree) return;
      const known = store.byName(newer);
      for (const inner of store.read(node)) {
        const file = below(folder, inner.name);
        const isNew = !known.has(inner.name) && !found.has(file) && !isAtOrUnder(hidden, file);
        if (isNew && inner.name.normalize().toLowerCase().includes(folded)) {
          if (found.size < MAX_SHOWN) found.set(file, { ...shown(file, inner), snapshot });
          else more += 1;
        }
        if (inner.tree) look(snapshot, file, inner, known.get(inner.name));
      }
    }
    let newer: Node | undefined;
    for (const { id, key } of snapshots) {
      const { root } = store.snapshot(key);
      for (const folder of folders) look(id, folder, store.find(root, folder), store.find(newer, folder));
      newer = root;
    }
    return { files: inOrder([...found.values()]), more };
  });

type Growth = Changes['folders'][number];

/** How a snapshot differs from the one with the key `before`. */
export const changes = ({
  catalog,
  key,
  roots,
  before,
}: ListedSnapshot & { before: string | undefined }): Changes =>
  withStore(catalog, (store) => {
    const counts = { added: 0, changed: 0, removed: 0 };
    /** Gives the folders to name for the bytes that are new or changed. */
    function compare(folder: string, now: Node | undefined, old: Node | undefined): Growth[] {
      const earlier = store.byName(old);
      const inner: Growth[] = [];
      let loose = 0;
      for (const node of store.read(now)) {
        let was = earlier.get(node.name);
        if (was?.kind === node.kind) earlier.delete(node.name);
        else was = undefined;
        if (node.tree && node.tree !== was?.tree) inner.push(...compare(below(folder, node.name), node, was));
        if (node.kind !== 'file' || (was?.size === node.size && was.modified === node.modified)) continue;
        counts[was ? 'changed' : 'added'] += 1;
        loose += node.size;
      }
      for (const { files } of earlier.values()) counts.removed += files;
      const bytes = inner.reduce((sum, one) => sum + one.bytes, loose);
      const isAboveRoot = roots.some((root) => isAtOrUnder(root, folder));
      if (isAboveRoot) return loose ? [...inner, { path: folder, bytes: loose }] : inner;
      // The deepest folder that accounts for nearly all of it says most.
      const main = inner.find((one) => one.bytes >= 0.9 * bytes);
      return bytes ? [main ?? { path: folder, bytes }] : [];
    }
    const grown = compare('/', store.snapshot(key).root, store.snapshot(before ?? '').root);
    return { ...counts, folders: grown.sort((one, other) => other.bytes - one.bytes).slice(0, GROWN_SHOWN) };
  });
