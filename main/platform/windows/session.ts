import { attempt } from '../exec.js';
import type { UserSession } from '../platform.js';
import { windowsTool } from './tools.js';

export const windowsUserSession: UserSession = {
  isCostly: true,
  async current() {
    const { stdout } = await attempt([windowsTool('whoami.exe'), '/logonid']);
    return { boot: '', session: /S-1-5-5-[\d-]+/.exec(stdout)?.[0] ?? '' };
  },
};
