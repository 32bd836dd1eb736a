import type { Readable } from 'node:stream';
import { net } from 'electron';
import { responseOf } from '../workers/network/transport.js';

/* Built on `net.request`, because `net.fetch` cannot hand back a redirect, reads `file:` URLs and buffers uploads. */

/** One request through the system's proxy, with the system's certificates. It follows no redirect, and streams no body. */
export function netFetch(url: string, init: RequestInit): Promise<Response> {
  const body = init.body instanceof Uint8Array ? init.body : undefined;
  return new Promise((resolve, reject) => {
    init.signal?.throwIfAborted();
    const request = net.request({
      url,
      method: init.method,
      redirect: 'manual',
      credentials: 'omit',
      cache: 'no-store',
      // Under any other policy, Chromium refuses a request whose Referer it would not have sent itself.
      referrerPolicy: 'unsafe-url',
    });
    for (const [name, value] of new Headers(init.headers)) {
      // Chromium takes text, and makes the bytes itself.
      if (name !== 'content-length') request.setHeader(name, Buffer.from(value, 'latin1').toString());
    }
    let reply: Readable | undefined;
    function fail(error: Error): void {
      reject(error);
      reply?.destroy(error);
      request.abort();
    }
    function answer(...parts: Parameters<typeof responseOf>): void {
      try {
        resolve(responseOf(...parts));
      } catch {
        fail(new Error('ERR_INVALID_RESPONSE'));
      }
    }
    init.signal?.addEventListener('abort', () => fail(new Error('stopped')), { once: true });
    request.on('error', fail);
    request.on('redirect', (status, _method, location, headers) => {
      answer(status, { ...headers, location });
      request.abort();
    });
    request.on('response', (message) => {
      reply = (message as unknown as Readable).on('error', () => undefined);
      answer(message.statusCode, message.headers, reply);
    });
    request.end(body?.length ? Buffer.from(body) : undefined);
  });
}
