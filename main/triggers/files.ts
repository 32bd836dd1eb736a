import path from 'node:path';
import type { Json } from '../base/data.js';
import { messageOf } from '../base/errors.js';
import { MINUTE, SECOND, millis } from '../base/units.js';
import type { FilesTrigger } from '../catalog/triggers/files.js';
import { FolderWatches } from '../platform/folder-watches.js';
import { mountsOf } from '../platform/shares.js';
import { debounce } from './debounce.js';
import { type FilePattern, isUnder, patternOf } from './file-patterns.js';
import { Scan, type ScanScope } from './file-scan.js';
import { FolderReader } from './folder-reader.js';
import type { SourceContext, TriggerSource } from './source.js';
import { Writing } from './writing.js';

const DEFAULT_QUIET = 10 * SECOND;
const DEFAULT_LONGEST = 120 * SECOND;
/** How often to scan where no event will tell: for a disk that is away, or past the limit on watches. */
const RECHECK_AFTER = MINUTE;
/** No event tells that a file was closed, so one that is held back is looked at again, after this and the quiet time. */
const HELD_PAUSE = SECOND;
/** The kernel drops events past 16,384 without a word, so after this many everything is scanned. */
const FLOOD = 8000;

/** Follows one glob. Events only say where to scan; what has changed is what differs from the stored listings. */
class Follower {
  private readonly watches = new FolderWatches((folder, entry) => this.hear(folder, entry));
  /** Unknown until the first scan: working it out touches the disk. */
  private pattern: FilePattern | undefined;
  private dirty: Set<string> | 'all' = 'all';
  private events = 0;
  /** That of the last scan, which knows the shares. */
  private reader: FolderReader | undefined;
  private isClosed = false;
  /** No watch can tell when its folder comes. */
  isAway = false;
  /** The last scan held back a file that is still being written. */
  isHolding = false;

  constructor(
    private readonly glob: string,
    private readonly context: SourceContext,
    private readonly isIgnored: (file: string) => boolean,
    private readonly changed: (file: string | undefined) => void,
  ) {}

  get fault(): string | undefined {
    return (
      this.watches.fault &&
      `Changes in ${this.pattern?.root} may be noticed a minute late: ${this.watches.fault}`
    );
  }

  scanEverywhere(): void {
    this.dirty = 'all';
  }

  /** Gives the notes that go with what it found. */
  async scan(scan: Scan): Promise<[string, Json][]> {
    const { dirty, glob, watches } = this;
    const {
      recall,
      since,
      parts: { platform },
    } = this.context;
    const { reader } = scan;
    this.reader = reader;
    this.dirty = new Set();
    this.events = 0;
    this.isAway = true;
    this.isHolding = false;
    const pattern = dirty === 'all' || !this.pattern ? await patternOf(glob, reader) : this.pattern;
    if (!pattern) return [];
    this.pattern = pattern;
    const device = recall(glob);
    const root = await reader.facts(pattern.root);
    const above = await reader.nearest(path.dirname(pattern.root));
    if (root === null || !above) return [];
    if (dirty === 'all') watches.fault = undefined;
    if (above.facts && above.existing !== pattern.root && !this.isClosed)
      watches.add(above.existing, above.facts);
    if (root && !this.isClosed) watches.add(pattern.root, root, platform.watchesTrees && pattern.depth > 0);
    // A folder that was made before these watches stood has brought no event.
    if (dirty === 'all' && (await this.hasGrown(pattern, root ? pattern.root : above.existing, reader))) {
      this.dirty = 'all';
      return this.scan(scan);
    }
    const isEmpty = !root || !(await reader.names(pattern.root))?.length;
    this.isAway = isEmpty;
    // A disk that is unplugged has not had its files deleted.
    if (!root || (isEmpty && device && device !== root.dev)) return device === undefined ? [[glob, 0]] : [];

    const scope: ScanScope = {
      pattern,
      isIgnored: this.isIgnored,
      listingOf: (folder) => recall(`${glob}\n${folder}`),
      entering: (folder, stat) => void (this.isClosed || platform.watchesTrees || watches.add(folder, stat)),
      leaving: (folder) => watches.remove(folder),
      firstSince: device === undefined ? since : undefined,
    };
    scan.listings.clear();
    for (const folder of dirty === 'all' ? [pattern.root] : dirty)
      await scan.visit(scope, folder, dirty === 'all');
    this.scanAgain(await scan.holdBackUnfinished(scope));
    this.isAway ||= reader.silent.size > 0;
    const notes = [...scan.listings].map(([folder, listing]): [string, Json] => [
      `${glob}\n${folder}`,
      listing,
    ]);
    return device === root.dev ? notes : [...notes, [glob, root.dev]];
  }

  close(): void {
    this.isClosed = true;
    this.watches.close();
  }

  /** Whether more of the glob's path exists than `deepest`, the folder that was found for it. */
  private async hasGrown({ root }: FilePattern, deepest: string, reader: FolderReader): Promise<boolean> {
    const pattern = await patternOf(this.glob, reader);
    const nearest = await reader.nearest(root);
    return pattern !== null && nearest !== null && (pattern.root !== root || nearest.existing !== deepest);
  }

  private scanAgain(folders: string[]): void {
    this.isHolding = folders.length > 0;
    for (const folder of folders) if (this.dirty !== 'all') this.dirty.add(folder);
  }

  private hear(folder: string, entry: string | undefined): void {
    const { pattern, watches } = this;
    if (!pattern || (entry && this.isIgnored(entry))) return;
    const isOutside = !isUnder(folder, pattern.root);
    if (isOutside && entry && !isUnder(pattern.root, entry) && path.basename(entry) !== path.basename(folder))
      return;
    const stat = entry ? this.reader?.factsIfLocal(entry) : undefined;
    // An event about a watched folder itself comes under its own name.
    const isOfFolder =
      !entry ||
      (stat === null && pattern.depth > 0) ||
      stat?.isFolder ||
      watches.has(entry) ||
      (!stat && path.basename(entry) === path.basename(folder));
    const wasFolder = !stat && entry && this.context.recall(`${this.glob}\n${entry}`) !== undefined;
    if (!isOutside && !isOfFolder && !wasFolder && !pattern.matches(entry)) return;
    if (isOutside || !entry || pattern.depth === 0 || ++this.events > FLOOD) this.dirty = 'all';
    if (this.dirty !== 'all') this.dirty.add(folder);
    if (entry && stat?.isFolder && !isOutside && pattern.depth > 0) {
      if (this.dirty !== 'all' && path.relative(pattern.root, entry).split(path.sep).length <= pattern.depth)
        this.dirty.add(entry);
      // At once, so that what is being written into it keeps the quiet time from ending.
      if (!this.context.parts.platform.watchesTrees) watches.add(entry, stat);
    }
    this.changed(entry);
  }
}

/**
 * Fires with `{paths, added, changed, removed}` once changes to the matching files have gone quiet, or after `maxDelay`
 * with those files that have. A glob after `!` excludes.
 */
export const watchFiles: TriggerSource<FilesTrigger> = ({ files, changes, quiet, maxDelay }, context) => {
  const { parts, fire } = context;
  const quietMs = quiet === undefined ? DEFAULT_QUIET : millis(quiet);
  const longestMs = maxDelay === undefined ? Math.max(DEFAULT_LONGEST, quietMs) : millis(maxDelay);
  let excluded: FilePattern[] | undefined;
  // Lull's own files change with every run, which would trigger the next.
  const isIgnored = (file: string) =>
    excluded?.some((pattern) => pattern.matches(file)) || isUnder(file, parts.paths.home);
  const burst = debounce(parts.clock, quietMs, longestMs, () => void queueScan(false));
  const writing = new Writing(quietMs, parts.platform);
  function changed(file: string | undefined): void {
    if (file) writing.hear(file);
    burst.changed();
  }
  const followers = files
    .filter((glob) => !glob.startsWith('!'))
    .map((glob) => new Follower(glob, context, isIgnored, changed));
  let line = Promise.resolve();
  let isStopped = false;
  const stopping = new AbortController();
  let cancelTimer: (() => void) | undefined;
  let cancelHeld: (() => void) | undefined;
  let withdraw: (() => void) | undefined;
  let caughtUp = (): void => undefined;

  /** With `waitsForQuiet`, no event has told of the changes, and they may still be going on. */
  async function scanAll(waitsForQuiet: boolean): Promise<void> {
    const reader = new FolderReader(await mountsOf(await parts.platform.probes()), stopping.signal);
    const scan = new Scan(reader, writing, changes);
    const notes = new Map<string, Json>();
    if (!excluded) {
      const globs = files.filter((glob) => glob.startsWith('!'));
      const patterns = await Promise.all(globs.map((glob) => patternOf(glob.slice(1), reader)));
      if (patterns.includes(null)) throw new Error('a share does not answer');
      excluded = patterns.filter((pattern) => pattern !== null);
    }
    for (const follower of followers)
      for (const [name, note] of await follower.scan(scan)) notes.set(name, note);
    writing.forgetQuiet();
    if (isStopped) return;
    if (waitsForQuiet && Math.abs(Date.now() - scan.newest) < quietMs) {
      for (const follower of followers) follower.scanEverywhere();
      return burst.changed();
    }
    if (notes.size) await fire(scan.paths.size ? scan.input : undefined, notes);
    caughtUp();
  }

  function queueScan(waitsForQuiet: boolean): Promise<void> {
    return (line = line
      .then(async () => (isStopped ? undefined : scanAll(waitsForQuiet)))
      .then(
        () => undefined,
        (error: unknown) => `Changes to ${files.join(', ')} may go unnoticed: ${messageOf(error)}`,
      )
      .then((failure) => {
        cancelTimer?.();
        cancelHeld?.();
        withdraw?.();
        if (failure) caughtUp();
        if (isStopped) return;
        if (followers.some((follower) => follower.isHolding))
          cancelHeld = parts.clock.after(HELD_PAUSE, burst.changed);
        const fault = failure ?? followers.find((follower) => follower.fault)?.fault;
        withdraw = fault ? parts.warn(fault) : undefined;
        const blind = followers.filter((follower) => failure ?? follower.fault ?? follower.isAway);
        if (!blind.length) return;
        cancelTimer = parts.clock.after(RECHECK_AFTER, () => {
          for (const follower of blind) follower.scanEverywhere();
          void queueScan(true);
        });
      }));
  }

  void queueScan(true);
  return {
    caughtUp: new Promise((resolve) => (caughtUp = resolve)),
    // What was seen and not yet fired for is found again at the next start.
    async stop() {
      isStopped = true;
      stopping.abort();
      for (const follower of followers) follower.close();
      burst.flush();
      caughtUp();
      cancelTimer?.();
      cancelHeld?.();
      await line;
    },
  };
};
