import fs from 'node:fs';
import path from 'node:path';
import type { BackendName } from '../../platform/entries.js';
import { wakeStatus } from '../../wake/entry.js';
import { readRecord } from '../../wake/record.js';
import { openSession } from '../borrow.js';
import { type Scene, addJob } from './scene.js';
import { Skipped, insist, until } from './step.js';

const SCHEDULERS: Record<BackendName, string> = {
  systemd: 'systemd',
  cron: 'cron',
  launchd: 'launchd',
  schtasks: 'Task Scheduler',
};

/** Gives a closed Lull a job and an OS entry. Gives the scheduler's name. */
export async function armWakeUp({ site, platform }: Omit<Scene, 'api'>, userHome: string): Promise<string> {
  const { backend, obstacle } = await wakeStatus({ paths: site.closed, platform });
  // It is a failure for a user who counts on being woken.
  if (obstacle) throw readRecord(userHome).wake ? new Error(obstacle) : new Skipped(obstacle);
  const api = openSession(site.closed);
  try {
    // It repeats, so that after a kill the entry starts a Lull that clears all away.
    const job = { name: 'wake-up', command: 'echo woken> woken', cwd: site.files, every: '2m', delay: '10s' };
    await addJob({ api, site }, job);
    const { wake } = await api.call('os.set', { wake: true });
    insist(wake.installed, wake.detail);
  } finally {
    await api.close();
  }
  return SCHEDULERS[backend as BackendName];
}

export async function awaitWakeUp({ site, signal }: Omit<Scene, 'api'>, scheduler: string): Promise<string> {
  const hasRun = () => fs.existsSync(path.join(site.files, 'woken'));
  await until(hasRun, `${scheduler} has the entry, but its job has not run`, { signal });
  return `${scheduler} started a closed Lull, which ran its job`;
}
