import type { Readable, Writable } from 'node:stream';
import { net, session } from 'electron';
import { rootCodeOf } from '../workers/network/failure.js';
import {
  type StreamedBody,
  isStreamed,
  pump,
  responseOf,
  sendStreamed,
} from '../workers/network/transport.js';

/* Built on `net.request`, because `net.fetch` cannot hand back a redirect, reads `file:` URLs and buffers uploads. */

/** Chromium sends a length only with a body that it holds whole. */
const MAX_BUFFERED = 4_000_000;

function throughChromium(
  url: string,
  init: RequestInit,
  body?: Uint8Array | StreamedBody,
): Promise<Response> {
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
    if (isStreamed(body)) {
      request.chunkedEncoding = true;
      pump(body, request as unknown as Writable, init.signal).catch(fail);
    } else request.end(body?.length ? Buffer.from(body) : undefined);
  });
}

async function collect(body: StreamedBody): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of body) chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks);
}

/** One request through the system's proxy, with the system's certificates. It follows no redirect. */
export async function netFetch(url: string, init: RequestInit = {}): Promise<Response> {
  const { body } = init;
  if (!isStreamed(body)) return throughChromium(url, init, body instanceof Uint8Array ? body : undefined);
  if (Number(new Headers(init.headers).get('content-length')) <= MAX_BUFFERED)
    return throughChromium(url, init, await collect(body));
  // Many servers, S3 among them, refuse a body without a length. With no proxy in the way, Node can stream one.
  if ((await session.defaultSession.resolveProxy(url)) !== 'DIRECT') return throughChromium(url, init, body);
  return sendStreamed(url, init, body).catch((error: unknown) => {
    // The system may trust a certificate that Node's own list lacks.
    if (/CERT|UNABLE_TO_VERIFY/.test(rootCodeOf(error))) return throughChromium(url, init, body);
    throw error;
  });
}
