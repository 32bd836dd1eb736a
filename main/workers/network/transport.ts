import http from 'node:http';
import https from 'node:https';
import { Readable, type Writable } from 'node:stream';
import type { SecureContext } from 'node:tls';
import { canUnpack, encodingsIn, unpack } from './unpack.js';

/* Sends one request and follows no redirect. The app has a transport of its own, made of the same parts. */

/** It can be read more than once. A chunk is good only until the next one is asked for. */
export type StreamedBody = AsyncIterable<Uint8Array>;

export const isStreamed = (body: unknown): body is StreamedBody =>
  typeof body === 'object' && body !== null && Symbol.asyncIterator in body;

export const BODILESS = new Set([204, 205, 304]);

/** A header holds bytes, one to a character. */
export const asHeaderBytes = (text: string): string => Buffer.from(text).toString('latin1');

export function responseOf(
  status: number,
  headers: Record<string, string | string[] | undefined>,
  body?: Readable,
): Response {
  const pairs = Object.entries(headers).flatMap(([name, values = []]) =>
    [values]
      .flat()
      .map((value): [string, string] => [name, /[^\0-\xff]/.test(value) ? asHeaderBytes(value) : value]),
  );
  if (!body || BODILESS.has(status)) {
    body?.resume();
    return new Response(null, { status, headers: pairs });
  }
  const chunks = body[Symbol.asyncIterator]() as AsyncIterator<Uint8Array, undefined>;
  const stream = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const next = await chunks.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
  });
  return new Response(stream, { status, headers: pairs });
}

/** Writes a body one chunk at a time, and ends the request. */
async function pump(body: StreamedBody, request: Writable, signal?: AbortSignal | null): Promise<void> {
  let interrupt: (() => void) | undefined;
  const onAbort = () => interrupt?.();
  signal?.addEventListener('abort', onAbort, { once: true });
  for await (const chunk of body) {
    signal?.throwIfAborted();
    await new Promise<void>((resolve, reject) => {
      // A request that has been aborted may never call back.
      interrupt = () => reject(new Error('stopped'));
      request.write(chunk, (error) => (error ? reject(error) : resolve()));
    });
  }
  request.end();
}

/** How Node reaches an address. A WebSocket takes the same. */
export interface Reach {
  agent?: http.Agent;
  secureContext?: SecureContext;
  checkServerIdentity?: https.RequestOptions['checkServerIdentity'];
}

export interface TransportInit extends RequestInit {
  /** Asks for the body as it was sent, whatever its Content-Encoding. */
  raw?: boolean;
}

export type Transport = (url: string, init: TransportInit) => Promise<Response>;

function unpacked(reply: http.IncomingMessage): Readable {
  const encodings = encodingsIn(reply.headers['content-encoding']);
  return encodings.length && canUnpack(encodings)
    ? Readable.from(unpack(reply, encodings), { objectMode: false })
    : reply;
}

/** Not `fetch`, which takes no proxy and no certificates, and keeps a copy of all that it sends. */
export function nodeTransport(url: string, init: TransportInit, reach: Reach = {}): Promise<Response> {
  const { body, signal } = init;
  return new Promise<http.IncomingMessage>((resolve, reject) => {
    signal?.throwIfAborted();
    const request = (url.startsWith('https:') ? https : http).request(url, {
      ...reach,
      method: init.method,
      headers: {
        accept: '*/*',
        'accept-encoding': 'gzip, deflate',
        ...Object.fromEntries(new Headers(init.headers)),
      },
    });
    // Node's own `signal` destroys with an error, which nobody hears once the socket is on its way back to the pool.
    signal?.addEventListener('abort', () => request.destroy(), { once: true });
    // A server that refuses the file may hang up on it. Its answer says more than the broken pipe does.
    const fail = (error: Error) => void setImmediate(reject, error);
    // Until its proxy has answered, a request hears of no abort.
    signal?.addEventListener('abort', () => fail(new Error('stopped')), { once: true });
    const sent = isStreamed(body)
      ? pump(body, request, signal)
      : Promise.resolve(void request.end(body ?? undefined));
    sent.catch(fail);
    request.on('error', fail).on('response', (reply) => {
      reply.on('error', () => undefined);
      if ((reply.statusCode ?? 0) >= 300) resolve(reply);
      else sent.then(() => resolve(reply), fail);
    });
  }).then((reply) => responseOf(reply.statusCode ?? 0, reply.headers, init.raw ? reply : unpacked(reply)));
}
