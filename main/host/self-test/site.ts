import fs from 'node:fs';
import path from 'node:path';
import { LullError } from '../../base/errors.js';
import { type Paths, SELF_TEST_FOLDER, pathsIn } from '../../base/paths.js';
import type { Platform } from '../../platform/platform.js';
import { SecretStore } from '../../secrets/store.js';
import { tryLock } from '../../store/lock.js';
import { uninstallWake, wakeStatus } from '../../wake/entry.js';
import { until } from './step.js';

/*
 * The self-test's throw-away folder. It lies in the user's own Lull folder: an OS entry that named a place in /tmp could
 * later start what somebody else has put there. Its name is fixed, so that what a kill has left can be found.
 */

export interface TestSite {
  folder: string;
  lock: string;
  /** The Lull that runs the test's jobs. */
  running: Paths;
  /** The Lull that stays closed until the OS wakes it. */
  closed: Paths;
  /** What the jobs read and write. */
  files: string;
}

export function siteIn(home: string): TestSite {
  const folder = path.join(home, SELF_TEST_FOLDER);
  return {
    folder,
    lock: path.join(folder, 'test.lock'),
    running: pathsIn(path.join(folder, 'running')),
    closed: pathsIn(path.join(folder, 'closed')),
    files: path.join(folder, 'files'),
  };
}

async function removeEntry({ closed }: TestSite, platform: Platform): Promise<void> {
  // The Lull that was woken sets the entry again as it leaves.
  const unlock = await until(() => tryLock(closed.lock), 'the woken Lull has not ended');
  try {
    await uninstallWake({ paths: closed, platform });
    const { installed, detail } = await wakeStatus({ paths: closed, platform });
    if (installed) throw new LullError('failed', `${detail} could not be removed`);
  } finally {
    unlock();
  }
}

/** Removes the OS entry, the keyring's item and the folder. Where one of the first two stays, so does the folder. */
export async function cleanUp(site: TestSite, platform: Platform, unlock: () => void): Promise<void> {
  const remove = (folder: string) => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  try {
    if (fs.existsSync(site.closed.home)) await removeEntry(site, platform);
    // Its process may have outlived a keeper that was killed.
    if (fs.existsSync(site.running.home))
      (await until(() => tryLock(site.running.lock), 'its jobs have not ended'))();
    const secrets = new SecretStore(site.running.home, platform);
    for (const name of secrets.names()) await secrets.remove(name);
    for (const folder of [site.files, site.running.home, site.closed.home]) remove(folder);
  } finally {
    // Windows removes no file that is open.
    unlock();
  }
  remove(site.folder);
}

/** Removes what a self-test of this Lull folder has left, unless that is still running. */
export async function removeAbandoned(home: string, platform: Platform): Promise<void> {
  const site = siteIn(home);
  const unlock = fs.existsSync(site.folder) && tryLock(site.lock);
  if (unlock) await cleanUp(site, platform, unlock);
}
