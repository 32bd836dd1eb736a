import { Database, type Value } from '../../../../store/database.js';
import { below } from '../trees/paths.js';
import type { Node, TreeStore } from '../trees/store.js';
import {
  beginsAsText,
  contentOf,
  endsAsText,
  headOf,
  isConverted,
  isOfKnownSort,
  isRewritten,
  stemOf,
} from './likeness.js';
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
  /** Those of the garbled that were text, documents or pictures. */
  spoiled: number;
  /** Of what is inside, only what has lost something. */
  inside: Losses[];
}

/** Smaller files are alike by chance. */
const TELLING_SIZE = 1000;

const COUNTS = [
  'files',
  'lost',
  'own',
  'gone',
  'bytes',
  'goneBytes',
  'rewritten',
  'garbled',
  'spoiled',
] as const;

const none = (path: string, isGone: boolean): Losses => ({
  ...{ path, isGone, isClone: false, inside: [] },
  ...{ files: 0, lost: 0, own: 0, gone: 0, bytes: 0, goneBytes: 0, rewritten: 0, garbled: 0, spoiled: 0 },
});

/** The files that are new at their place, by which one that has gone is known to have moved. There may be millions. */
class Arrivals {
  private readonly database = new Database('');

  constructor(before: Sources, after: Sources) {
    this.database.exec('CREATE TABLE files (size, content, name, modified)');
    const add = (now: Node | undefined, old: Node | undefined): void => {
      if (now?.tree === old?.tree) return;
      const earlier = before.store.byName(old);
      for (const node of after.store.read(now)) {
        const { name, kind, size, modified } = node;
        const was = earlier.get(name);
        if (kind === 'folder' && !TRASH_NAME.test(name)) add(node, was);
        else if (kind === 'file' && (was?.size !== size || was.modified !== modified))
          this.database.run('INSERT INTO files VALUES (?, ?, ?, ?)', size, contentOf(node), name, modified);
      }
    };
    this.database.transaction(() => after.roots.forEach((root, path) => add(root, before.roots.get(path))));
    this.database.exec(
      'CREATE INDEX named ON files (size, name); CREATE INDEX dated ON files (size, modified); CREATE INDEX alike ON files (size, content)',
    );
  }

  has(file: Node): boolean {
    const content = contentOf(file);
    const isThere = (rest: string, ...values: Value[]) =>
      this.database.get(`SELECT 1 FROM files WHERE size = ? AND ${rest}`, file.size, ...values) !== undefined;
    return (
      isThere('name = ? AND coalesce(content = ?, 1)', file.name, content) ||
      isThere('modified = ? AND coalesce(content = ?, 1)', file.modified, content) ||
      (file.size >= TELLING_SIZE && isThere('content = ?', content))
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
    if (isRewritten(old, now, zone) && !this.hasMoved(old)) countRewritten(losses, old, !beginsAsText(now));
    return true;
  }

  private hasMoved(file: Node): boolean {
    this.arrivals ??= new Arrivals(this.before, this.after);
    return this.arrivals.has(file);
  }

  /** The missing ones have been rewritten under new names, where those go on from theirs or are files of another sort. */
  private countMissing(losses: Losses, missing: Node[], newcomers: Node[], zone: Zone): void {
    const files = newcomers.filter(({ kind }) => kind === 'file');
    const byStem = new Map(files.map((file) => [stemOf(file), file]));
    const heads = new Set(missing.map(headOf));
    const strangers = files.filter((file) => !heads.has(headOf(file)));
    for (const old of missing) {
      const heir = byStem.get(old.name);
      if (isConverted(old, heir ?? byStem.get(stemOf(old)))) continue;
      const stranger = strangers.pop();
      if (heir) countRewritten(losses, old, !beginsAsText(heir) || !endsAsText(heir));
      else if (stranger && isRewritten(old, stranger, zone))
        countRewritten(losses, old, !beginsAsText(stranger));
      else {
        losses.lost += 1;
        losses.gone += Number(zone === 'own');
        losses.goneBytes += zone === 'own' ? old.size : 0;
      }
    }
  }
}

function countRewritten(losses: Losses, old: Node, isGarbled: boolean): void {
  losses.rewritten += 1;
  losses.garbled += Number(isGarbled);
  losses.spoiled += Number(isGarbled && isOfKnownSort(old));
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
