import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../../../../base/errors.js';
import { excludesCaches } from '../../../../catalog/exclude.js';
import {
  type FileCalls,
  type FileFacts,
  type OpenFolder,
  type RawPath,
  rawOf,
  textOf,
} from '../../../../platform/files.js';
import { isTaggedAsCache } from '../../../../workers/exclude/cache-tag.js';
import { exclusionBelow } from '../../../../workers/exclude/rules.js';
import { isFile, isFolder, isLink, namesIn } from '../../../copy/worker/names.js';
import type { LeftOut, LeftOutReason } from '../../state.js';
import type { Source } from '../folders.js';
import { archivePath, below, isStageName } from '../trees/paths.js';
import { type Node, folderOf } from '../trees/store.js';
import { type HomeLayout, type Zone, zoneOf, zoneOfSource } from './zones.js';

/* Goes through a backup's sources as the tool will, and notes what it must leave out. */

/** Of each reason, so that thousands of one do not crowd out the rest. */
const MAX_LISTED = 50;
const PROGRESS_FILES = 20_000;

export interface WalkOrder {
  sources: Source[];
  exclude?: string[];
  /** What is left out whatever it holds. It is never touched, since a share may hang. */
  avoided: LeftOut[];
}

/** A folder that the walk is in. */
export interface Visit {
  raw: RawPath;
  /** As a snapshot writes it. */
  path: string;
  names: RawPath[];
  zone: Zone;
  /** 0 for a source. */
  depth: number;
  /** What an earlier survey has in it. */
  earlier: Map<string, Node>;
}

export interface WalkParts {
  calls: FileCalls;
  layout: HomeLayout;
  /** May add to the node. Gives false for a file that will not be saved. */
  inspect(node: Node, facts: FileFacts, file: RawPath, visit: Visit): boolean;
  /** Gives the id of what a folder holds. */
  keep(nodes: Node[], visit: Visit): string;
  earlierIn?(folder: Node | undefined): Map<string, Node>;
  progressed(files: number): void;
}

const isSocket = ({ mode }: FileFacts): boolean => (mode & fs.constants.S_IFMT) === fs.constants.S_IFSOCK;

const bare = (name: string, kind: Node['kind']): Node => ({ name, kind, size: 0, files: 0, modified: 0 });

export class Walk {
  readonly leftOut: LeftOut[] = [];
  /** By reason. */
  readonly counts = new Map<LeftOutReason, number>();
  /** What the tool must be told to skip besides `exclude`: some files and folders, and what is only in a cloud. */
  readonly skipped: string[] = [];
  readonly inCloud: string[] = [];
  /** The files that do not come and go. A checkout counts as one, unless it is a source. */
  lasting = 0;
  files = 0;
  private readonly avoided: Map<RawPath, LeftOutReason | 'source'>;
  private isExcluded: ((file: string) => boolean) | undefined;

  constructor(
    private readonly order: WalkOrder,
    private readonly parts: WalkParts,
  ) {
    this.avoided = new Map<RawPath, LeftOutReason | 'source'>([
      ...order.avoided.map(({ path: file, reason }) => [rawOf(file), reason] as const),
      ...order.sources.map(({ real }) => [rawOf(real), 'source'] as const),
    ]);
  }

  get moreLeftOut(): number {
    return [...this.counts.values()].reduce((sum, count) => sum + count, -this.leftOut.length);
  }

  /** Gives a node for each source, named by its path. `earlier` has those of an earlier survey. */
  all(earlier = new Map<string, Node>()): Node[] {
    const sources = new Map(this.order.sources.map((source) => [source.real, source]));
    return [...sources.values()].map((source) => {
      const name = archivePath(source.real);
      const raw = rawOf(source.real);
      this.isExcluded = exclusionBelow(source, this.order.exclude);
      const facts = fs.statSync(source.real);
      const around: Visit = { raw, path: name, names: [], zone: 'own', depth: -1, earlier };
      if (!facts.isDirectory()) return this.file(name, facts, raw, around);
      return this.folder(name, raw, '', around, true);
    });
  }

  private leaveOut(name: string, raw: RawPath, reason: LeftOutReason): Node {
    const count = this.counts.get(reason) ?? 0;
    this.counts.set(reason, count + 1);
    if (count < MAX_LISTED) this.leftOut.push({ path: textOf(raw), reason });
    return bare(name, 'left-out');
  }

  private skip(name: string, raw: RawPath, reason: LeftOutReason): Node {
    this.skipped.push(textOf(raw));
    return this.leaveOut(name, raw, reason);
  }

  private reasonToSkip(name: string, raw: RawPath, names: RawPath[]): LeftOutReason | undefined {
    if (isStageName(name)) return 'unfinished';
    return excludesCaches(this.order.exclude) && isTaggedAsCache(raw, names) ? 'cache' : undefined;
  }

  /** `relative` counts from the source, and ends in a slash unless it is empty. */
  private folder(name: string, raw: RawPath, relative: string, outer: Visit, counts: boolean): Node {
    const { calls, layout } = this.parts;
    const names = namesIn(raw);
    const isSource = outer.depth < 0;
    const reason = isSource ? undefined : this.reasonToSkip(name, raw, names);
    if (reason) return this.skip(name, raw, reason);
    const place = isSource ? name : below(outer.path, name);
    const zone = isSource ? zoneOfSource(layout, place, names) : zoneOf(layout, place, names, outer.zone);
    const earlier = this.parts.earlierIn?.(outer.earlier.get(name)) ?? outer.earlier;
    const visit: Visit = { raw, path: place, names, zone, depth: outer.depth + 1, earlier };
    const isCheckout = !isSource && zone === 'checkout' && outer.zone !== zone;
    const filesLast = counts && !isCheckout && zone !== 'passing';
    this.lasting += Number(isCheckout);
    const nodes: Node[] = [];
    const open = calls.open(raw);
    try {
      for (const entry of names) {
        const node = this.entry(entry, relative, visit, open, filesLast);
        if (node) nodes.push(node);
      }
    } finally {
      open.close();
    }
    return folderOf(name, nodes, this.parts.keep(nodes, visit));
  }

  /** Nothing for what has gone meanwhile. */
  private entry(
    entry: RawPath,
    relative: string,
    visit: Visit,
    open: OpenFolder,
    counts: boolean,
  ): Node | undefined {
    const name = textOf(entry);
    const raw = visit.raw.endsWith(path.sep) ? visit.raw + entry : visit.raw + path.sep + entry;
    const reason = this.avoided.get(raw) ?? (this.isExcluded?.(relative + name) ? 'excluded' : undefined);
    if (reason) return reason === 'source' ? bare(name, 'left-out') : this.leaveOut(name, raw, reason);
    const { calls } = this.parts;
    if (calls.isSystemFile?.(raw)) return this.skip(name, raw, 'system');
    try {
      const facts = open.lstat(entry);
      if (!facts) return undefined;
      if (isLink(facts) && calls.isSystemLink?.(raw)) return this.skip(name, raw, 'system');
      if (isFolder(facts)) return this.folder(name, raw, `${relative}${name}/`, visit, counts);
      if (!isFile(facts)) return isSocket(facts) ? this.leaveOut(name, raw, 'socket') : bare(name, 'other');
      const node = this.file(name, facts, raw, visit);
      if (counts) this.lasting += node.files;
      return node;
    } catch (error) {
      // Only the system's own errors are about this file.
      if ((error as NodeJS.ErrnoException).syscall === undefined) throw error;
      if (codeOf(error) === 'ENOENT') return undefined;
      const node = this.leaveOut(name, raw, 'unreadable');
      // Nobody has chosen to leave out what such a folder held, so it counts as lost.
      return (error as NodeJS.ErrnoException).syscall === 'scandir' ? bare(name, 'other') : node;
    }
  }

  private file(name: string, facts: FileFacts, raw: RawPath, visit: Visit): Node {
    if (this.parts.calls.isOnlyInCloud?.(raw, facts)) {
      this.inCloud.push(textOf(raw));
      return this.leaveOut(name, raw, 'cloud');
    }
    const node: Node = {
      name,
      kind: 'file',
      size: facts.size,
      files: 1,
      modified: Math.floor(facts.mtimeMs),
    };
    if (!this.parts.inspect(node, facts, raw, visit)) return this.leaveOut(name, raw, 'unreadable');
    this.files += 1;
    if (this.files % PROGRESS_FILES === 0) this.parts.progressed(this.files);
    return node;
  }
}
