import { toIso } from '../base/units.js';
import type { Publisher } from '../contract/methods.js';
import type { OsStatus } from '../contract/views.js';
import { nextAlarm } from '../engine/index.js';
import type { BackendName } from '../platform/entries.js';
import { SqliteStore } from '../store/store.js';
import { installWake, uninstallWake, wakeStatus } from '../wake/entry.js';
import { installLogin, loginStatus, uninstallLogin } from '../wake/login-item.js';
import { type Armed, prepare } from '../wake/rearm.js';
import { readRecord, serially } from '../wake/record.js';
import type { Handlers } from './handler.js';

type Parts = Armed & { events: Publisher; store: SqliteStore };

const NO_ENTRY = { detail: 'Lull has no entry with the OS', fix: 'Run "lull os install".' };

async function osStatus(site: Parts): Promise<OsStatus> {
  const { store, clock } = site.engine;
  const [wake, login] = await serially(() => Promise.all([wakeStatus(site), loginStatus(site)]));
  const hasRepeatingJobs = site.store.jobs.anyRepeats();
  const survivesRestart = wake.installed || login.installed || !hasRepeatingJobs;
  const status = { wake, login, hasRepeatingJobs, survivesRestart };
  if (!store.queue.waking().length) return status;
  const obstacle = wake.installed
    ? await (await site.platform.scheduler(wake.backend as BackendName)).alarmObstacle()
    : NO_ENTRY;
  const nextAt = toIso(nextAlarm(store, clock));
  return { ...status, alarm: { nextAt, obstacle: obstacle?.detail, fix: obstacle?.fix } };
}

export const handlers: Handlers<'os', Parts> = {
  'os.status': osStatus,

  'os.isFirstNeed'({ store, paths }, { ids }) {
    const { wake, login } = readRecord(paths.home);
    return !wake && !login && !store.jobs.anyRepeats(ids) && store.jobs.anyRepeats();
  },

  async 'os.set'(site, { wake, login, backend }) {
    const { engine, events } = site;
    await serially(async () => {
      if (login !== undefined) await (login ? installLogin : uninstallLogin)(site);
      if (wake) await installWake(site, (entry) => prepare(site, entry, engine.isRunning), backend);
      if (wake === false) await uninstallWake(site);
    }).finally(() => events.publish({ type: 'settings' }));
    return osStatus(site);
  },
};
