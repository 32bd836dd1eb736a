import type { CookieJar } from 'tough-cookie';
import type { Task } from '../../engine/index.js';
import type { Cookies } from './exchange.js';

const MAX_COOKIES = 180;

/** A job's cookie jar, which is stored at each change. */
export function cookiesOf(task: Task): Cookies {
  async function open(): Promise<CookieJar> {
    const { CookieJar } = await import('tough-cookie');
    const stored = await task.recallCookies();
    return stored ? CookieJar.deserializeSync(stored) : new CookieJar();
  }
  return {
    headerFor: async (url) => (await open()).getCookieString(url.href),
    async take(url, headers) {
      const given = headers.getSetCookie().filter((line) => line.length <= 4096);
      if (!given.length) return;
      const jar = await open();
      for (const line of given) jar.setCookieSync(line, url.href, { ignoreError: true });
      const { cookies = [], ...rest } = jar.serializeSync() ?? {};
      await task.rememberCookies(JSON.stringify({ ...rest, cookies: cookies.slice(-MAX_COOKIES) }));
    },
  };
}
