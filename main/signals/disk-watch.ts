import fs from 'node:fs';
import path from 'node:path';
import type { SystemProbes } from '../platform/probes.js';

/** Hears of what may change a reading of the file system, so that it need hardly be polled. */
export class DiskWatch {
  private changed: (() => void) | undefined;
  private stopMounts: (() => void) | undefined;
  private folder: { key: string; watcher: fs.FSWatcher } | undefined;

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
    const [folder, name] = [path.dirname(entry), path.basename(entry)];
    try {
      const { dev, ino, birthtimeMs } = fs.statSync(folder);
      const key = `${dev} ${ino} ${birthtimeMs} ${entry}`;
      if (key === this.folder?.key) return true;
      this.leaveFolder();
      // An event about the folder itself comes under its own name.
      const names = [name, path.basename(folder)].map(folded);
      const watcher = fs.watch(
        folder,
        { persistent: false },
        (kind, changed) =>
          kind === 'rename' && (!changed || names.includes(folded(changed))) && this.changed?.(),
      );
      watcher.on('error', () => {
        this.leaveFolder();
        this.changed?.();
      });
      this.folder = { key, watcher };
      // More of the path may have come meanwhile.
      return entry === file || !fs.existsSync(entry) || this.follow(file);
    } catch {
      this.leaveFolder();
      return false;
    }
  }

  close(): void {
    this.stopMounts?.();
    this.stopMounts = this.changed = undefined;
    this.leaveFolder();
  }

  private leaveFolder(): void {
    this.folder?.watcher.close();
    this.folder = undefined;
  }
}

const folded = (name: string): string => name.normalize().toLowerCase();
