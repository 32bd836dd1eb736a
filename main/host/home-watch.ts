import fs from 'node:fs';
import { logError, logged } from '../base/own-log.js';
import { identityAt } from '../base/paths.js';
import type { Owner } from './owner.js';

/** A deletion of the whole folder should be over before anything is made again. */
const GATHER_MS = 250;

/**
 * Watches Lull's folder for parts that are deleted. What can be made again is. Without its store or its lock, the owner
 * would run jobs that nobody can see or stop, so it ends. Returns a function that stops watching.
 */
export function watchHome(owner: Owner, keepServing: () => Promise<void>): () => void {
  const { paths, settings, file } = owner;
  const vital = [paths.lock, paths.store, `${paths.store}-wal`].map((one) => [one, identityAt(one)] as const);
  let timer: NodeJS.Timeout | undefined;

  async function check(): Promise<void> {
    timer = undefined;
    if (owner.lost) return;
    const [gone] = vital.find(([one, identity]) => identityAt(one) !== identity) ?? [];
    if (gone) {
      const hasHome = fs.existsSync(paths.home);
      // While the lock is this owner's, so is the folder. The next start restores the backup.
      if (gone !== paths.lock) file.rescue();
      return owner.lose(
        `${hasHome ? gone : paths.home} was deleted or replaced, so Lull has stopped. Start it again.`,
      );
    }
    fs.mkdirSync(paths.scratch, { recursive: true, mode: 0o700 });
    await settings.rewriteIfGone();
    await keepServing();
  }

  const checkSoon = () => {
    timer ??= setTimeout(() => void check().catch(logged("checking Lull's folder")), GATHER_MS);
  };
  let watcher: fs.FSWatcher | undefined;
  try {
    watcher = fs.watch(paths.home, (kind) => kind === 'rename' && checkSoon());
    watcher.on('error', checkSoon);
  } catch (error) {
    logError("watching Lull's folder", error);
  }
  // Where there is no watch, or it has ended, each run still finds out.
  const unlisten = owner.engine.listen(({ type }) => void (type === 'ended' && checkSoon()));
  return () => {
    unlisten();
    watcher?.close();
    clearTimeout(timer);
  };
}
