import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { Database, hasResultCode } from '../../../../store/database.js';

/*
 * Folders of names, each stored once under its hash, as git does. So many snapshots take little room, one folder is read
 * without the rest, and a comparison passes over what is the same. All that uses it runs in a subprocess.
 */

export interface Node {
  name: string;
  /** Only a survey has `left-out`. */
  kind: 'file' | 'folder' | 'other' | 'left-out';
  /** For a folder, these three are of all the files in it, and `modified` of the newest. */
  size: number;
  files: number;
  modified: number;
  /** The id of what a folder holds. */
  tree?: string;
  /** In a survey, for the files that it has read. */
  sample?: Sample;
}

/** Four bytes each from the beginning, the middle and the end of a file, and its ctime when they were read. */
export type Sample = [head: number, middle: number, tail: number, changed: number];

const KINDS = ['file', 'folder', 'other', 'left-out'] as const;

/** Without the names of its fields, a node takes less room and less parsing. */
type Row = [
  name: string,
  kind: number,
  size: number,
  modified: number,
  more?: number | Sample,
  tree?: string,
];

function rowOf({ name, kind, size, modified, files, tree, sample }: Node): Row {
  if (tree !== undefined) return [name, 1, size, modified, files, tree];
  const code = KINDS.indexOf(kind);
  return sample ? [name, code, size, modified, sample] : [name, code, size, modified];
}

function nodeOf([name, code, size, modified, more, tree]: Row): Node {
  const kind = KINDS[code] ?? 'other';
  if (typeof more === 'number') return { name, kind, size, modified, files: more, tree };
  return { name, kind, size, modified, files: Number(kind === 'file'), sample: more };
}

export function folderOf(name: string, nodes: Node[], tree: string): Node {
  const folder: Node = { name, kind: 'folder', size: 0, files: 0, modified: 0, tree };
  for (const { size, files, modified } of nodes) {
    folder.size += size;
    folder.files += files;
    if (files && modified > folder.modified) folder.modified = modified;
  }
  return folder;
}

const SCHEMA = `PRAGMA busy_timeout = 20000; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;
  PRAGMA secure_delete = ON;
  CREATE TABLE IF NOT EXISTS trees (id TEXT PRIMARY KEY, nodes TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS snapshots (key TEXT PRIMARY KEY, root TEXT NOT NULL)`;

function open(file: string): Database {
  const database = new Database(file);
  try {
    database.exec(SCHEMA);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** A snapshot as the catalog has it. `databases` are the paths whose sound copy takes their place. */
export interface Listed {
  root: Node;
  databases: string[];
}

export class TreeStore {
  private readonly database: Database;

  constructor(private readonly file: string) {
    try {
      this.database = open(file);
    } catch (error) {
      if (!this.discardAfter(error)) throw error;
      this.database = open(file);
    }
  }

  /** All of it can be made again, so a damaged file is thrown away. */
  discardAfter(error: unknown): boolean {
    if (!hasResultCode(error, 'CORRUPT', 'NOTADB')) return false;
    for (const ending of ['', '-wal', '-shm']) fs.rmSync(this.file + ending, { force: true });
    return true;
  }

  has(tree: string): boolean {
    return this.database.get('SELECT 1 FROM trees WHERE id = ?', tree) !== undefined;
  }

  /** What a folder holds. Anything else holds nothing. */
  read(folder: Pick<Node, 'tree'> | undefined): Node[] {
    if (folder?.tree === undefined) return [];
    const [nodes = '[]'] = this.database.column<string>(
      'SELECT nodes AS value FROM trees WHERE id = ?',
      folder.tree,
    );
    return (JSON.parse(nodes) as Row[]).map(nodeOf);
  }

  byName(folder: Pick<Node, 'tree'> | undefined): Map<string, Node> {
    const nodes = new Map<string, Node>();
    for (const node of this.read(folder)) nodes.set(node.name, node);
    return nodes;
  }

  /** Gives the id. */
  write(nodes: Node[]): string {
    const text = JSON.stringify(nodes.map(rowOf));
    const id = createHash('sha256').update(text).digest('base64url').slice(0, 22);
    this.database.run('INSERT OR IGNORE INTO trees VALUES (?, ?)', id, text);
    return id;
  }

  /** What lies at a path below `folder`, with `/` between its names. */
  find(folder: Node | undefined, file: string): Node | undefined {
    let node = folder;
    for (const name of file.split('/').filter(Boolean))
      node = this.read(node).find((one) => one.name === name);
    return node;
  }

  get keys(): string[] {
    return this.database.column('SELECT key AS value FROM snapshots');
  }

  snapshot(key: string): Listed {
    const [text] = this.database.column<string>('SELECT root AS value FROM snapshots WHERE key = ?', key);
    return text ? (JSON.parse(text) as Listed) : { root: folderOf('', [], ''), databases: [] };
  }

  addSnapshot(key: string, listed: Listed): void {
    this.database.run('INSERT OR REPLACE INTO snapshots VALUES (?, ?)', key, JSON.stringify(listed));
  }

  /** Removes those snapshots, and each folder that no other has. */
  forget(keys: string[]): void {
    const { database } = this;
    this.transaction(() => {
      for (const key of keys) database.run('DELETE FROM snapshots WHERE key = ?', key);
      database.exec('CREATE TEMP TABLE used (id TEXT PRIMARY KEY)');
      const mark = ({ tree }: Node): void => {
        if (tree === undefined || database.get('SELECT 1 FROM used WHERE id = ?', tree)) return;
        database.run('INSERT INTO used VALUES (?)', tree);
        this.read({ tree }).forEach(mark);
      };
      for (const key of this.keys) mark(this.snapshot(key).root);
      database.exec('DELETE FROM trees WHERE id NOT IN used; DROP TABLE used');
    });
  }

  /** Empties the log afterwards, which would keep what was removed: a closed connection lingers until it is collected. */
  transaction<T>(body: () => T): T {
    const result = this.database.transaction(body);
    this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    return result;
  }

  close(): void {
    this.database.close();
  }
}

export function withStore<T>(file: string, use: (store: TreeStore) => T): T {
  const store = new TreeStore(file);
  let failure: unknown;
  try {
    return use(store);
  } catch (error) {
    failure = error;
    throw error;
  } finally {
    store.close();
    store.discardAfter(failure);
  }
}
