import type { Publisher } from '../../contract/methods.js';
import type { OsStatus } from '../../contract/views.js';
import type { Engine } from '../../engine/engine.js';
import { installWake, uninstallWake, wakeStatus } from '../../wake/entry.js';
import { installLogin, loginStatus, uninstallLogin } from '../../wake/login-item.js';
import { timeToArm } from '../../wake/rearm.js';
import { type Site, inTurn } from '../../wake/record.js';
import type { Handlers } from './handler.js';

async function osStatus(site: Site): Promise<OsStatus> {
  const [wake, login] = await inTurn(() => Promise.all([wakeStatus(site), loginStatus(site)]));
  return { wake, login };
}

export const handlers: Handlers<'os.status' | 'os.set', Site & { engine: Engine; events: Publisher }> = {
  'os.status': osStatus,

  async 'os.set'(site, { wake, login, backend }) {
    const { engine, events } = site;
    await inTurn(async () => {
      if (login !== undefined) await (login ? installLogin : uninstallLogin)(site);
      if (wake) await installWake(site, timeToArm(engine, engine.isRunning, null), backend);
      if (wake === false) await uninstallWake(site);
    }).finally(() => events.publish({ type: 'settings' }));
    return osStatus(site);
  },
};
