import fs from 'node:fs';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { MINUTE, SECOND } from '../../../base/units.js';
import {
  type FileCalls,
  type FileFacts,
  lstatOf,
  nativeOf,
  type OpenFolder,
  type RawPath,
  textOf,
} from '../../../platform/files.js';
import { isTaggedAsCache } from '../../../workers/exclude/cache-tag.js';
import { TINY, copyContents, copyTiny, isRefusal } from './contents.js';
import { type DiskTraits, setTime } from './disk.js';
import { type Arrival, type Landing, TWIN_NAME, isPartName } from './landing.js';
import {
  childOf,
  filesBelow,
  twinsAmong,
  identityOf,
  isFile,
  isFolder,
  isLink,
  isReadable,
  namesIn,
} from './names.js';
import { type Report, finalCause } from './report.js';
import { VERSIONS } from './versions.js';

/** The calls are synchronous, which is several times quicker. This often they make way for progress, and for a stop. */
const BREATH_MS = 50;

export interface PassParts {
  from: RawPath;
  to: RawPath;
  calls: FileCalls;
  disk: DiskTraits;
  landing: Landing;
  report: Report;
  signal: AbortSignal;
  keepsVersions: boolean;
  /** When the last pass that reached its end began. */
  lastStart: number | undefined;
  isExcluded?: (name: RawPath) => boolean;
  excludesCaches: boolean;
  /** Throws if the source or the target is no longer the folder that it was. */
  checkDisks(): void;
  /** Settles once it is on record that there may be part files. */
  beforeWriting(): Promise<void>;
}

/** A folder of the source, and its copy. */
interface Pair {
  name: RawPath;
  source: OpenFolder;
  target: OpenFolder;
  /** The names that differ from another only in what a disk may ignore. */
  twins: Set<RawPath>;
  /** This pass has made the copy's folder, so there is nothing in it to look for. */
  isNew: boolean;
  /** As the target spells its names. It is read when first needed. */
  present?: Set<RawPath>;
}

class ChangedMeanwhile extends Error {}

const isSameState = (one: FileFacts, other: FileFacts | undefined): boolean =>
  one.size === other?.size && one.mtimeMs === other.mtimeMs && one.ctimeMs === other.ctimeMs;

/** One pass over a folder, a folder at a time. What cannot be copied is noted, and the rest goes on. */
export class Pass {
  private readonly roots: { from: string; to: string };
  private breathAt = 0;

  constructor(private readonly parts: PassParts) {
    this.roots = { from: identityOf(parts.from), to: identityOf(parts.to) };
  }

  async copyFolder(
    name: RawPath,
    names = namesIn(childOf(this.parts.from, name)),
    isNew = false,
  ): Promise<void> {
    const { from, to, calls, landing } = this.parts;
    this.parts.checkDisks();
    const source = calls.open(childOf(from, name));
    let target: OpenFolder | undefined;
    try {
      target = calls.open(childOf(to, name));
      const pair: Pair = { name, source, target, isNew, twins: twinsAmong(names) };
      for (let index = 0; index < names.length; index++) {
        const entry = names[index] ?? '';
        try {
          const work = this.copyEntry(pair, entry);
          if (work) await work;
          else if (index % 256) continue;
        } catch (error) {
          this.fail(childOf(name, entry), error);
        }
        if (landing.isFull) await landing.land();
        if (performance.now() > this.breathAt) await this.breathe();
      }
    } finally {
      source.close();
      target?.close();
    }
  }

  /** Notes a fault, unless it ends the whole pass. */
  fail(name: RawPath, error: unknown): void {
    const { signal, report } = this.parts;
    if (signal.aborted || finalCause(error)) throw error;
    this.parts.checkDisks();
    report.hasFailedToWrite ||=
      !(error instanceof ChangedMeanwhile) && isReadable(childOf(this.parts.from, name));
    report.failed(name, error, this.countFiles(name));
  }

  private countFiles(name: RawPath): number | null {
    const { from, isExcluded } = this.parts;
    try {
      if (!lstatOf(childOf(from, name))?.isDirectory()) return 1;
      let files = 0;
      for (const [file] of filesBelow(from, { folder: name })) files += Number(!isExcluded?.(file));
      return files;
    } catch {
      return null;
    }
  }

  private async breathe(): Promise<void> {
    await yieldToEvents();
    this.parts.signal.throwIfAborted();
    this.breathAt = performance.now() + BREATH_MS;
  }

  /** Gives no promise where there is nothing to do, as for most files on most days. */
  private copyEntry(pair: Pair, entry: RawPath): Promise<void> | undefined {
    const { report, isExcluded, disk, calls, from } = this.parts;
    if (isPartName(entry) || (!pair.name && entry === VERSIONS) || isExcluded?.(childOf(pair.name, entry)))
      return void (report.tally.excluded += 1);
    if (calls.isSystemFile?.(childOf(from, childOf(pair.name, entry))))
      return void (report.tally.excluded += 1);
    const facts = pair.source.lstat(entry);
    if (!facts) return undefined;
    if (isLink(facts) && calls.isSystemLink?.(childOf(from, childOf(pair.name, entry))))
      return void (report.tally.excluded += 1);
    const copy = pair.isNew && !pair.twins.has(entry) ? undefined : pair.target.lstat(entry);
    if (copy && pair.twins.has(entry) && this.isRespelt(pair, entry)) throw new Error(TWIN_NAME);
    if (copy && isFolder(copy) !== isFolder(facts))
      throw new Error(`${isFolder(copy) ? 'a folder' : 'a file or a link'} of that name is in the way`);
    if (copy && isFile(facts) && this.isCurrent(facts, copy)) {
      if (disk.keepsModes && (facts.mode ^ copy.mode) & 0o777)
        this.setMode(childOf(pair.name, entry), facts.mode);
      return void (report.tally.unchanged += 1);
    }
    const name = childOf(pair.name, entry);
    if (isFolder(facts)) return this.enter(name, facts, copy);
    // What is there under another spelling may have been another file.
    const fate = copy && (this.parts.keepsVersions || this.isRespelt(pair, entry)) ? 'keep' : 'replace';
    const old = copy ? fate : 'none';
    if (isLink(facts)) return this.copyLink(pair, name, copy, old);
    if (isFile(facts) && calls.isOnlyInCloud?.(childOf(from, name), facts))
      return void (report.tally.inCloud += 1);
    if (isFile(facts))
      return this.copyFile(pair, entry, facts, { name, old, ...(copy && this.spare(facts, copy)) });
    report.tally.special += 1;
    return void report.say(`left out, being no file: ${textOf(name)}`);
  }

  /** Whether what the target has for this name is spelt differently there. */
  private isRespelt(pair: Pair, entry: RawPath): boolean {
    pair.present ??= new Set(namesIn(childOf(this.parts.to, pair.name)));
    return !pair.present.has(entry);
  }

  private isCurrent(facts: FileFacts, copy: FileFacts): boolean {
    const { disk, lastStart = Infinity } = this.parts;
    if (!isFile(copy) || copy.size !== facts.size) return false;
    const isDateLost = facts.mtimeMs < disk.earliestMs;
    if (!isDateLost && Math.abs(copy.mtimeMs - facts.mtimeMs) >= disk.grainMs) return false;
    // The copy's time is too coarse to show a change that came soon after the one before.
    return !(isDateLost || disk.grainMs >= SECOND) || facts.ctimeMs < lastStart || facts.ctimeMs > Date.now();
  }

  /** For a copy that may be better than its original. Throws where it must stay as it is. */
  private spare(facts: FileFacts, copy: FileFacts): Pick<Arrival, 'old' | 'remark'> | undefined {
    const { disk, keepsVersions } = this.parts;
    const lead = copy.mtimeMs - facts.mtimeMs;
    // FAT keeps local times, which all move with the zone.
    const isZoneShift =
      disk.grainMs > 1 &&
      copy.size === facts.size &&
      (lead + disk.grainMs) % (15 * MINUTE) < 2 * disk.grainMs;
    const isNewer = isFile(copy) && lead >= disk.grainMs && facts.mtimeMs >= disk.earliestMs && !isZoneShift;
    if (isNewer && !keepsVersions)
      throw new Error(
        'the copy is newer than the original, and stays; remove it, or give the job "versions"',
      );
    if (isNewer)
      return { old: 'keep', remark: `the copy was newer than the original, and is kept in ${VERSIONS}` };
    return isFile(copy) && copy.size && !facts.size
      ? { old: 'keep', remark: `it is empty now, and its last copy is kept in ${VERSIONS}` }
      : undefined;
  }

  private setMode(name: RawPath, mode: number): void {
    fs.chmodSync(nativeOf(childOf(this.parts.to, name)), mode & 0o777);
  }

  private async enter(name: RawPath, facts: FileFacts, copy: FileFacts | undefined): Promise<void> {
    const { from, to, disk } = this.parts;
    // The copy may be inside the folder that is copied.
    if (identityOf(childOf(from, name)) === this.roots.to) return;
    if (copy && identityOf(childOf(to, name)) === this.roots.from)
      throw new Error('its copy would be the original');
    const names = namesIn(childOf(from, name));
    if (this.parts.excludesCaches && isTaggedAsCache(childOf(from, name), names))
      return void (this.parts.report.tally.excluded += 1);
    const mode = (facts.mode & 0o777) | 0o700;
    if (!copy) fs.mkdirSync(nativeOf(childOf(to, name)), { mode });
    if (disk.keepsModes && (!copy || (copy.mode & 0o777) !== mode)) this.setMode(name, mode);
    await this.copyFolder(name, names, !copy && disk.keepsModes);
  }

  private async newPart(pair: Pair): Promise<RawPath> {
    await this.parts.beforeWriting();
    return childOf(childOf(this.parts.to, pair.name), this.parts.landing.partName());
  }

  private async copyLink(
    pair: Pair,
    name: RawPath,
    copy: FileFacts | undefined,
    old: Arrival['old'],
  ): Promise<void> {
    const { from, to, report, landing } = this.parts;
    const read = (root: RawPath) => fs.readlinkSync(nativeOf(childOf(root, name)), 'buffer');
    const link = read(from);
    if (copy && isLink(copy) && read(to).equals(link)) return void (report.tally.unchanged += 1);
    const part = await this.newPart(pair);
    try {
      fs.symlinkSync(link, nativeOf(part));
    } catch (error) {
      // Windows lets few users make a link, and FAT has none.
      if (!isRefusal(error)) throw error;
      report.tally.linksLeftOut += 1;
      return report.say(`left out, since no link can be made there: ${textOf(name)}`);
    }
    landing.add({ name, part, size: 0, old, isLink: true });
  }

  private async copyFile(
    pair: Pair,
    entry: RawPath,
    seen: FileFacts,
    arrival: Omit<Arrival, 'part' | 'size'>,
  ) {
    const { from, report, landing, signal, disk } = this.parts;
    const part = await this.newPart(pair);
    try {
      const modified = Math.max(seen.mtimeMs, disk.earliestMs);
      const size =
        seen.size <= TINY && disk.keepsModes
          ? copyTiny(childOf(from, arrival.name), part, seen, modified)
          : await this.copyAny(arrival.name, part, seen, modified);
      if (!isSameState(seen, pair.source.lstat(entry)) || size !== seen.size)
        throw new ChangedMeanwhile('it changed while it was being copied');
    } catch (error) {
      fs.rmSync(nativeOf(part), { force: true });
      // A file that has been deleted meanwhile is no longer due.
      if (signal.aborted || pair.source.lstat(entry)) throw error;
      return this.parts.checkDisks();
    } finally {
      report.growing = undefined;
    }
    report.written.files += 1;
    report.written.bytes += seen.size;
    landing.add({ ...arrival, part, size: seen.size });
  }

  /** Gives the size of the copy. */
  private async copyAny(name: RawPath, part: RawPath, seen: FileFacts, modified: number) {
    const { from, report, signal, disk } = this.parts;
    report.growing = part;
    await copyContents(childOf(from, name), part, seen, signal);
    // The system's call also copies the bits by which a program runs as its owner, who is now another.
    if (seen.mode & 0o7000 && disk.keepsModes) fs.chmodSync(nativeOf(part), seen.mode & 0o777);
    setTime(part, modified);
    return lstatOf(part)?.size;
  }
}
