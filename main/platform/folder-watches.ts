import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../base/errors.js';
import { logError } from '../base/own-log.js';

const LIMITS = /^(ENOSPC|EMFILE)$/;

/** One watch for each folder; or, where the system can, one for a whole tree. */
export class FolderWatches {
  private readonly watches = new Map<string, { watcher: fs.FSWatcher; identity: string }>();
  /** Why some folder is not watched. */
  fault: string | undefined;

  /** `onEvent` gets the entry that changed, where the system names it. With `namesOnly`, a write is no event. */
  constructor(
    private readonly onEvent: (folder: string, entry: string | undefined) => void,
    private readonly namesOnly = false,
  ) {}

  has(folder: string): boolean {
    return this.watches.has(folder);
  }

  /** A folder that was made anew, or mounted over, needs a new watch. */
  add(
    folder: string,
    { dev, ino, birthtimeMs }: Pick<fs.Stats, 'dev' | 'ino' | 'birthtimeMs'>,
    recursive = false,
  ): void {
    const identity = `${dev} ${ino} ${birthtimeMs} ${recursive}`;
    if (this.watches.get(folder)?.identity === identity) return;
    this.remove(folder);
    try {
      const watcher = fs.watch(folder, { recursive, persistent: false }, (kind, name) => {
        if (this.namesOnly && kind !== 'rename') return;
        const entry = name ? path.join(folder, name) : undefined;
        this.onEvent(entry ? path.dirname(entry) : folder, entry);
      });
      watcher.on('error', (error) => {
        logError(`watching ${folder}`, error);
        this.remove(folder);
        this.onEvent(folder, undefined);
      });
      this.watches.set(folder, { watcher, identity });
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') logError(`watching ${folder}`, error);
      if (LIMITS.test(codeOf(error) ?? ''))
        this.fault = `the system's limit on watched folders is reached (on Linux, raise fs.inotify.${codeOf(error) === 'EMFILE' ? 'max_user_instances' : 'max_user_watches'})`;
    }
  }

  remove(folder: string): void {
    this.watches.get(folder)?.watcher.close();
    this.watches.delete(folder);
  }

  close(): void {
    for (const folder of this.watches.keys()) this.remove(folder);
  }
}
