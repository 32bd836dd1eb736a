import fs from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch';
import { badInput, codeOf } from '../base/errors.js';
import { hasWildcard, picomatchPattern } from '../base/glob.js';

/*
 * Finds what a `foreach` glob stands for. Unlike a glob library it tells a folder that cannot be read from one with
 * no match, and says where it has looked, so that those folders can be watched. It waits for the disk.
 */

const MAX_FOLDERS = 10_000;

/** What the globs of one file have looked at. */
export class GlobSearch {
  /** The folders that were listed, and the paths that were asked for by name. */
  readonly listed = new Set<string>();
  readonly probed = new Set<string>();
  readonly away = new Set<string>();
  readonly devices: Record<string, number> = {};

  /** An empty folder that was on another device in `knownDevices` is a disk that is unplugged. */
  constructor(private readonly knownDevices: Record<string, number> = {}) {}

  /** `pattern` is absolute. As in a shell, `*` passes over hidden names, and a final slash asks for folders. */
  find(pattern: string): string[] {
    const { root } = path.parse(pattern);
    const parts = pattern.slice(root.length).split(path.sep).filter(Boolean);
    let base = root;
    // What exists is taken literally, so that a folder may be called "Photos (2026)".
    for (const part of parts.slice(0, -1)) {
      if (hasWildcard(part) && !fs.existsSync(path.join(base, part))) break;
      base = path.join(base, part);
      parts.shift();
    }
    if (!this.isThere(base)) return [];
    const found = parts.reduce((folders, part) => folders.flatMap((one) => this.step(one, part)), [base]);
    return [...new Set(found)]
      .filter((one) => !pattern.endsWith(path.sep) || this.statOf(one)?.isDirectory())
      .sort();
  }

  private isThere(base: string): boolean {
    this.probed.add(base);
    const device = this.statOf(base)?.dev;
    const known = this.knownDevices[base] ?? device;
    const isAway = device === undefined || (device !== known && !this.entriesOf(base).length);
    if (isAway) this.away.add(base);
    const kept = isAway ? known : device;
    if (kept !== undefined) this.devices[base] = kept;
    return !isAway;
  }

  private step(folder: string, part: string): string[] {
    if (part === '**') {
      const below = this.entriesOf(folder).filter(
        (entry) => entry.isDirectory() && !entry.name.startsWith('.'),
      );
      return [folder, ...below.flatMap(({ name }) => this.step(path.join(folder, name), part))];
    }
    if (!hasWildcard(part)) {
      const file = path.join(folder, part);
      this.probed.add(file);
      return this.statOf(file) ? [file] : [];
    }
    // picomatch lets a class such as [!a] match the dot of a hidden name.
    const matches = picomatch(picomatchPattern(part), { ignore: part.startsWith('[') ? '.*' : undefined });
    return this.entriesOf(folder).flatMap(({ name }) => (matches(name) ? path.join(folder, name) : []));
  }

  private entriesOf(folder: string): fs.Dirent[] {
    const entries = this.reading(folder, () => fs.readdirSync(folder, { withFileTypes: true }));
    if (entries && this.listed.add(folder).size > MAX_FOLDERS)
      throw badInput(`looks into more than ${MAX_FOLDERS} folders; make it narrower`);
    return entries ?? [];
  }

  private statOf(file: string): fs.Stats | undefined {
    return this.reading(file, () => fs.statSync(file));
  }

  private reading<T>(file: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') this.away.add(file);
      return undefined;
    }
  }
}
