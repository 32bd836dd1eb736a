import http from 'node:http';
import https from 'node:https';
import type { Readable, Writable } from 'node:stream';

/* Sends one request and follows no redirect. The app has a transport of its own, made of the same parts. */

/** It can be read more than once. A chunk is good only until the next one is asked for. */
export type StreamedBody = AsyncIterable<Uint8Array>;

export const isStreamed = (body: unknown): body is StreamedBody =>
  typeof body === 'object' && body !== null && Symbol.asyncIterator in body;

const BODILESS = new Set([204, 205, 304]);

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
export async function pump(
  body: StreamedBody,
  request: Writable,
  signal?: AbortSignal | null,
): Promise<void> {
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

/** `fetch` keeps a copy of all that it sends unless redirects are errors, so a file goes through `node:http`. */
export function sendStreamed(url: string, init: RequestInit, body: StreamedBody): Promise<Response> {
  return new Promise<http.IncomingMessage>((resolve, reject) => {
    init.signal?.throwIfAborted();
    const request = (url.startsWith('https:') ? https : http).request(url, {
      method: init.method,
      headers: { ...Object.fromEntries(new Headers(init.headers)), 'accept-encoding': 'identity' },
    });
    // Node's own `signal` destroys with an error, which nobody hears once the socket is on its way back to the pool.
    init.signal?.addEventListener('abort', () => request.destroy(), { once: true });
    const sent = pump(body, request, init.signal);
    // A server that refuses the file may hang up on it. Its answer says more than the broken pipe does.
    const fail = (error: Error) => void setImmediate(reject, error);
    sent.catch(fail);
    request.on('error', fail).on('response', (reply) => {
      reply.on('error', () => undefined);
      if ((reply.statusCode ?? 0) >= 300) resolve(reply);
      else sent.then(() => resolve(reply), fail);
    });
  }).then((reply) => responseOf(reply.statusCode ?? 0, reply.headers, reply));
}

export const nodeTransport = (url: string, init: RequestInit): Promise<Response> =>
  isStreamed(init.body) ? sendStreamed(url, init, init.body) : fetch(url, { ...init, redirect: 'manual' });
