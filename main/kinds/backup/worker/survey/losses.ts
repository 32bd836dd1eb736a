import { Database } from '../../../../store/database.js';
import { below } from '../trees/paths.js';
import type { Node, TreeStore } from '../trees/store.js';
import { type HomeLayout, TRASH_NAME, type Zone, isWatched, zoneOf, zoneOfSource } from './zones.js';

/* Counts, by folder, what has gone or been rewritten between two trees of a backup's sources. */

/** A tree for each source, by its path. */
export interface Sources {
  store: TreeStore;
  roots: Map<string, Node>;
}

export interface Losses {
  path: string;
  isGone: boolean;
  /** It was a checkout that has a remote. */
  isClone: boolean;
  /** The files that were there, and those of them that are nowhere now. */
  files: number;
  lost: number;
  /** The same with each checkout as one file, and the size of those that are not in one. */
  own: number;
  gone: number;
  bytes: number;
  goneBytes: number;
  /** Those that begin otherwise than they did, and those of them that are no text now. */
  rewritten: number;
  garbled: number;
  /** Of what is inside, only what has lost something. */
  inside: Losses[];
}

const COUNTS = ['files', 'lost', 'own', 'gone', 'bytes', 'goneBytes', 'rewritten', 'garbled'] as const;

const none = (path: string, isGone: boolean): Losses => ({
  ...{ path, isGone, isClone: false, inside: [] },
  ...{ files: 0, lost: 0, own: 0, gone: 0, bytes: 0, goneBytes: 0, rewritten: 0, garbled: 0 },
});

function isText(head: number | undefined): boolean {
  const bytes = [24, 16, 8, 0].map((shift) => ((head ?? 0) >>> shift) & 0xff);
  return bytes.every((byte) => (byte >= 0x20 && byte < 0x7f) || (byte >= 0x09 && byte <= 0x0d));
}

/** The files that are new at their place, by which one that has gone is known to have moved. There may be millions. */
class Arrivals {
  private readonly database = new Database('');

  constructor(before: Sources, after: Sources) {
    this.database.exec('CREATE TABLE files (size, head, name, modified)');
    const add = (now: Node | undefined, old: Node | undefined): void => {
      if (now?.tree === old?.tree) return;
      const earlier = before.store.byName(old);
      for (const node of after.store.read(now)) {
        const { name, kind, size, head, modified } = node;
        const was = earlier.get(name);
        if (kind === 'folder' && !TRASH_NAME.test(name)) add(node, was);
        else if (kind === 'file' && (was?.size !== size || was.modified !== modified))
          this.database.run('INSERT INTO files VALUES (?, ?, ?, ?)', size, head ?? null, name, modified);
      }
    };
    this.database.transaction(() => after.roots.forEach((root, path) => add(root, before.roots.get(path))));
    this.database.exec(
      'CREATE INDEX named ON files (size, name); CREATE INDEX dated ON files (size, modified)',
    );
  }

  has({ name, size, modified, ...file }: Node): boolean {
    const head = file.head ?? null;
    const like = 'SELECT 1 FROM files WHERE size = ? AND coalesce(head = ?, 1) AND';
    return (
      this.database.get(`${like} name = ?`, size, head, name) !== undefined ||
      this.database.get(`${like} modified = ?`, size, head, modified) !== undefined
    );
  }

  close(): void {
    this.database.close();
  }
}

class Comparison {
  private arrivals: Arrivals | undefined;

  constructor(
    private readonly before: Sources,
    private readonly after: Sources,
    private readonly layout: HomeLayout,
    /** The folders that count as left out. */
    private readonly ignored: string[],
    /** Without it, it passes over what is the same, and so knows only whether anything was lost. */
    public countsAll: boolean,
  ) {}

  close(): void {
    this.arrivals?.close();
  }

  /** `outer` is the zone around it, or nothing for a source. */
  folder(path: string, old: Node, now: Node | undefined, outer?: Zone): Losses {
    const { before, after, layout } = this;
    const losses = none(path, now === undefined);
    if (now?.kind === 'left-out' || this.ignored.includes(path)) return losses;
    const isSame = old.tree === now?.tree;
    if (isSame && !this.countsAll) return losses;
    const nodes = before.store.read(old);
    const names = nodes.map(({ name }) => name);
    const zone = outer ? zoneOf(layout, path, names, outer) : zoneOfSource(layout, path, names);
    if (!isWatched(zone)) return losses;
    const present = isSame ? undefined : after.store.byName(now);
    const missing: Node[] = [];
    for (const node of nodes) {
      const next = present ? present.get(node.name) : node;
      present?.delete(node.name);
      if (node.tree) this.add(losses, this.folder(below(path, node.name), node, next, zone));
      else if (node.kind !== 'file' || next?.kind === 'left-out') continue;
      else if (!this.file(losses, node, next, zone)) missing.push(node);
    }
    if (missing.length) this.countMissing(losses, missing, [...(present?.values() ?? [])], zone);
    if (zone !== 'checkout' || outer === zone) return losses;
    const isClone = before.store.find(old, '.git/refs/remotes') !== undefined;
    const gone = Number(losses.isGone && losses.lost > losses.files / 2);
    return { ...losses, isClone, own: 1, gone };
  }

  private add(losses: Losses, inner: Losses): void {
    for (const count of COUNTS) losses[count] += inner[count];
    if (inner.lost || inner.rewritten) losses.inside.push(inner);
  }

  /** Counts one file. Gives false where it is not at its place, and has not moved. */
  private file(losses: Losses, old: Node, now: Node | undefined, zone: Zone): boolean {
    losses.files += 1;
    if (zone === 'own') {
      losses.own += 1;
      losses.bytes += old.size;
    }
    if (now?.kind !== 'file') return this.hasMoved(old);
    if (isRewritten(old, now, zone) && !this.hasMoved(old)) countRewritten(losses, now);
    return true;
  }

  private hasMoved(file: Node): boolean {
    this.arrivals ??= new Arrivals(this.before, this.after);
    return this.arrivals.has(file);
  }

  /** Where as many files of another sort have come, the missing ones have been rewritten under new names. */
  private countMissing(losses: Losses, missing: Node[], newcomers: Node[], zone: Zone): void {
    const heads = new Set(missing.map(({ head }) => head));
    const strangers = newcomers.filter(({ kind, head }) => kind === 'file' && !heads.has(head));
    for (const old of missing) {
      const stranger = strangers.pop();
      if (stranger && isRewritten(old, stranger, zone)) countRewritten(losses, stranger);
      else {
        losses.lost += 1;
        losses.gone += Number(zone === 'own');
        losses.goneBytes += zone === 'own' ? old.size : 0;
      }
    }
  }
}

/** A program that edits a file leaves its beginning, which says what sort it is. */
function isRewritten(old: Node, now: Node, zone: Zone): boolean {
  if (zone === 'checkout') return isText(old.head) && !isText(now.head) && now.head !== undefined;
  if (old.head !== undefined && now.head !== undefined) return old.head !== now.head && old.size > 0;
  // A snapshot's listing has no heads.
  const differs = old.name !== now.name || old.size !== now.size || Math.abs(old.modified - now.modified) > 1;
  return differs && now.head !== undefined && !isText(now.head);
}

function countRewritten(losses: Losses, now: Node): void {
  losses.rewritten += 1;
  losses.garbled += Number(!isText(now.head));
}

/** For each source that both have, or for none where nothing is lost. */
export function lossesOf(before: Sources, after: Sources, layout: HomeLayout, ignored: string[]): Losses[] {
  const comparison = new Comparison(before, after, layout, ignored, false);
  const compare = () =>
    [...after.roots].flatMap(([path, now]) => {
      const old = before.roots.get(path);
      return old?.tree ? comparison.folder(path, old, now) : [];
    });
  try {
    if (!compare().some(({ lost, rewritten }) => lost || rewritten)) return [];
    comparison.countsAll = true;
    return compare();
  } finally {
    comparison.close();
  }
}
