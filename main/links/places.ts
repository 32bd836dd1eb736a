import fs from 'node:fs';
import path from 'node:path';

/* The folders in which an event may mean that a linked file has changed. It waits for the disk. */

export interface WatchedFolder {
  facts: Pick<fs.Stats, 'dev' | 'ino' | 'birthtimeMs'>;
  /** The entries that matter. */
  names: Set<string>;
  /** What else does: any job file, or the coming and going of any entry. */
  hasJobFiles?: boolean;
  isListed?: boolean;
}

const MAX_HOPS = 40;

export class Places {
  readonly folders = new Map<string, WatchedFolder>();

  /** Notes each step of the way to a path: any folder or symbolic link on it may be replaced. Gives where it ends. */
  wayTo(file: string, hops = 0): string | undefined {
    const { root } = path.parse(file);
    const parts = file.slice(root.length).split(path.sep).filter(Boolean);
    let folder = root;
    for (const [index, part] of parts.entries()) {
      const above = this.folderAt(folder);
      if (!above) return undefined;
      above.names.add(part);
      const next = path.join(folder, part);
      const target = targetOf(next);
      if (target === undefined) folder = next;
      else
        return hops < MAX_HOPS
          ? this.wayTo(path.resolve(folder, target, ...parts.slice(index + 1)), hops + 1)
          : undefined;
    }
    return folder;
  }

  into(folder: string, what: 'hasJobFiles' | 'isListed'): void {
    const real = this.wayTo(folder);
    const watched = real === undefined ? undefined : this.folderAt(real);
    if (watched) watched[what] = true;
  }

  private folderAt(folder: string): WatchedFolder | undefined {
    const stat = this.folders.has(folder) || !fs.existsSync(folder) ? undefined : fs.statSync(folder);
    if (stat?.isDirectory()) {
      const { dev, ino, birthtimeMs } = stat;
      this.folders.set(folder, { facts: { dev, ino, birthtimeMs }, names: new Set() });
    }
    return this.folders.get(folder);
  }
}

function targetOf(file: string): string | undefined {
  try {
    return fs.readlinkSync(file);
  } catch {
    // It is no symbolic link, or is not there.
    return undefined;
  }
}
