import { attempt } from '../exec.js';
import type { UserSession } from '../platform.js';

/** Each macOS login has a `loginwindow` process of its own. Reads `ps -o pid=,lstart=,comm=`. */
export const parseLoginWindow = (output: string): string =>
  /^ *(\d+ .+?) +\/\S*\/loginwindow$/m.exec(output)?.[1] ?? '';

export const darwinUserSession: UserSession = {
  isCostly: true,
  async current() {
    const { stdout } = await attempt([
      '/bin/ps',
      '-xww',
      '-U',
      String(process.getuid?.()),
      '-o',
      'pid=,lstart=,comm=',
    ]);
    return { boot: '', session: parseLoginWindow(stdout) };
  },
};
