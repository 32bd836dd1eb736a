import fs from 'node:fs';
import path from 'node:path';
import { loggedUnlessMissing } from '../base/own-log.js';
import { FolderWatches } from '../platform/folder-watches.js';
import type { SystemProbes } from '../platform/probes.js';

/** Hears of what may change a reading of the file system, so that it need hardly be polled. */
export class DiskWatch {
  private changed: (() => void) | undefined;
  private stopMounts: (() => void) | undefined;
  private entry = '';
  private readonly folders = new FolderWatches((folder, changed) => {
    // An event about the folder itself comes under its own name.
    if (!changed || [this.entry, folder].map(foldedName).includes(foldedName(changed))) this.changed?.();
  }, true);

  constructor(private readonly system: Pick<SystemProbes, 'watchMounts'>) {}

  get hearsOfMounts(): boolean {
    return this.stopMounts !== undefined;
  }

  listen(changed: () => void): void {
    this.changed = changed;
    this.stopMounts = this.system.watchMounts?.(changed);
  }

  /** Watches for the first missing part of a local path, or for its last if none is missing. Says if it can. */
  follow(file: string): boolean {
    let entry = file;
    while (!fs.existsSync(path.dirname(entry)) && entry !== path.dirname(entry)) entry = path.dirname(entry);
    const folder = path.dirname(entry);
    if (folder !== path.dirname(this.entry)) this.folders.close();
    this.entry = entry;
    try {
      this.folders.add(folder, fs.statSync(folder));
    } catch (error) {
      loggedUnlessMissing('watching for disks')(error);
      return false;
    }
    // More of the path may have come meanwhile.
    return this.folders.has(folder) && (entry === file || !fs.existsSync(entry) || this.follow(file));
  }

  close(): void {
    this.stopMounts?.();
    this.stopMounts = this.changed = undefined;
    this.folders.close();
  }
}

const foldedName = (file: string): string => path.basename(file).normalize().toLowerCase();
