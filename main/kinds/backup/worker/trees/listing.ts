import fs from 'node:fs';
import path from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { TreeBuilder } from './builder.js';
import { COMPANION_ENDINGS, SETUP_FILE, fromRestic, isAtOrUnder } from './paths.js';
import { type Listed, type Node, type TreeStore, withStore } from './store.js';

/* Puts what a tool has listed into a catalog. That may be millions of lines, of which it holds few at a time. */

/** A copy's listing is written as restic's is. */
export type ListingFormat = 'restic' | 'borg';

/** What the catalog must know of a snapshot. `databases` is the folder that holds the sound copies of open ones. */
export interface Keyed {
  key: string;
  databases?: string;
}

interface Row {
  path?: string;
  type?: string;
  size?: number;
  mtime?: string;
  /** borg lists the second name of a hard link with the first, and without a size. */
  source?: string;
}

const KINDS: Partial<Record<string, Node['kind']>> = {
  file: 'file',
  '-': 'file',
  dir: 'folder',
  d: 'folder',
};

function* rowsIn(file: string): Generator<Row> {
  const input = fs.openSync(file, 'r');
  const chunk = Buffer.allocUnsafe(1 << 16);
  const decoder = new StringDecoder();
  let rest = '';
  try {
    for (let length; (length = fs.readSync(input, chunk));) {
      const lines = (rest + decoder.write(chunk.subarray(0, length))).split('\n');
      rest = lines.pop() ?? '';
      for (const line of lines) yield JSON.parse(line) as Row;
    }
  } finally {
    fs.closeSync(input);
  }
}

function nodeOf(name: string, { type = '', size = 0, mtime = '' }: Row, format: ListingFormat): Node {
  const kind = KINDS[type] ?? 'other';
  const isBare = format === 'borg' && !/[+-]\d\d:\d\d$/.test(mtime);
  const modified = Date.parse(isBare ? `${mtime}Z` : mtime) || 0;
  return { name, kind, size: kind === 'file' ? size : 0, files: Number(kind === 'file'), modified };
}

/** The copies of databases stand where their originals were, as a restore will put them. */
function treeOf(store: TreeStore, rows: Iterable<Row>, format: ListingFormat, { databases }: Keyed): Listed {
  const builder = new TreeBuilder(store);
  const copies = new Map<string, Node>();
  for (const row of rows) {
    if (row.path === undefined) continue;
    const file = format === 'borg' ? path.posix.resolve('/', row.path) : fromRestic(row.path);
    const cut = file.lastIndexOf('/');
    const node = nodeOf(file.slice(cut + 1), row, format);
    if (row.source && node.files) node.size ||= builder.find(`/${row.source}`)?.size ?? 0;
    if (databases && isAtOrUnder(file, databases)) {
      if (node.files && file !== `${databases}/${SETUP_FILE}`) copies.set(file.slice(databases.length), node);
    } else if (node.kind !== 'folder') builder.enter(file.slice(0, cut) || '/').set(node.name, node);
    else if (!databases || !isAtOrUnder(databases, file)) builder.enter(file);
  }
  for (const [file, node] of copies) {
    const beside = builder.enter(path.posix.dirname(file)).set(node.name, node);
    for (const ending of COMPANION_ENDINGS) if (!copies.has(file + ending)) beside.delete(node.name + ending);
  }
  return { root: builder.finish(), databases: [...copies.keys()] };
}

export function addListing(order: { catalog: string; snapshot: Keyed; file: string; format: ListingFormat }) {
  const { catalog, snapshot, file, format } = order;
  withStore(catalog, (store) =>
    store.transaction(() => store.addSnapshot(snapshot.key, treeOf(store, rowsIn(file), format, snapshot))),
  );
}

/** Makes a catalog of only what `restic find` has printed. */
export function addFound(order: { catalog: string; snapshots: (Keyed & { id: string })[]; file: string }) {
  const printed = fs.readFileSync(order.file, 'utf8').trim() || '[]';
  const found = JSON.parse(printed) as { snapshot: string; matches: Row[] }[];
  withStore(order.catalog, (store) =>
    store.transaction(() => {
      for (const snapshot of order.snapshots) {
        const rows = found.flatMap((one) => (one.snapshot === snapshot.id ? one.matches : []));
        store.addSnapshot(snapshot.key, treeOf(store, rows, 'restic', snapshot));
      }
    }),
  );
}

export const listedKeys = (catalog: string): string[] => withStore(catalog, (store) => store.keys);

export const forgetListings = ({ catalog, keys }: { catalog: string; keys: string[] }): void =>
  withStore(catalog, (store) => store.forget(keys));
