import type { OsStatus } from '../../contract/views.js';
import type { Services } from '../../host/services.js';
import { installLogin, loginStatus, uninstallLogin } from '../../os/login-item.js';
import { timeToArm } from '../../os/rearm.js';
import { inTurn } from '../../os/record.js';
import { installWake, uninstallWake, wakeStatus } from '../../os/wake.js';
import type { Handlers } from './index.js';

export async function osStatus({ paths: { home } }: Services): Promise<OsStatus> {
  const [wake, login] = await inTurn(() => Promise.all([wakeStatus(home), loginStatus(home)]));
  return { wake, login };
}

export const handlers: Handlers<'os.status' | 'os.set'> = {
  'os.status': osStatus,

  async 'os.set'(services, { wake, login, backend }) {
    const { paths, engine, events } = services;
    await inTurn(async () => {
      if (login !== undefined) await (login ? installLogin : uninstallLogin)(paths.home);
      if (wake) await installWake(paths.home, timeToArm(services, engine.isRunning, null), backend);
      if (wake === false) await uninstallWake(paths.home);
    }).finally(() => events.publish({ type: 'settings' }));
    return osStatus(services);
  },
};
