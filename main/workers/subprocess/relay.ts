import { PassThrough } from 'node:stream';
import { requestOf } from '../../kinds/index.js';
import type { Task } from '../../engine/index.js';
import { Failure } from '../network/failure.js';
import { noteSpent } from '../network/garbage.js';
import type { NetworkContext } from '../network/parts.js';
import { type StreamedBody, nodeTransport } from '../network/transport.js';
import { type NetworkMethods, crossing } from './messages.js';

/* The owner's side of the requests of a worker that runs in a subprocess. */

/** Hands on one chunk at a time, and lets the next come once that has been taken. */
class Handover implements StreamedBody {
  private readonly chunks = new PassThrough({ objectMode: true, highWaterMark: 1 });
  private release: (() => void) | undefined;

  give(chunk: Uint8Array | null): Promise<void> {
    if (!chunk) return Promise.resolve(void this.chunks.end());
    return new Promise((resolve) => {
      this.release = resolve;
      this.chunks.write(chunk);
    });
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    for await (const chunk of this.chunks as AsyncIterable<Uint8Array>) {
      yield chunk;
      noteSpent(chunk.length);
      this.release?.();
    }
  }

  /** The body must not seem to have ended. */
  close(): void {
    this.chunks.destroy();
    this.release?.();
  }
}

interface Relayed {
  host: string;
  controller: AbortController;
  upload?: Handover;
  reader?: ReadableStreamDefaultReader<Uint8Array>;
}

export function relayRequests(
  task: Task,
  context: NetworkContext,
): { methods: NetworkMethods; close(): void } {
  const open = new Map<number, Relayed>();
  const methods: NetworkMethods = {
    request(id, { url, method, headers, body, raw }) {
      const upload = body === 'streamed' ? new Handover() : undefined;
      const relayed: Relayed = { host: new URL(url).host, controller: new AbortController(), upload };
      open.set(id, relayed);
      const init = { method, headers, body: upload ?? body, signal: relayed.controller.signal, raw };
      return crossing(relayed.host, async () => {
        const response = await (context.fetch ?? nodeTransport)(url, init);
        relayed.reader = (response.body as ReadableStream<Uint8Array> | null)?.getReader();
        return { status: response.status, headers: [...response.headers] };
      });
    },
    sendChunk: async (id, chunk) => open.get(id)?.upload?.give(chunk),
    readChunk: (id) =>
      crossing(open.get(id)?.host ?? 'the server', async () => {
        const relayed = open.get(id);
        if (!relayed) throw new Error('stopped');
        const { value = null } = (await relayed.reader?.read()) ?? {};
        noteSpent(value?.length ?? 0);
        return value;
      }),
    closeRequest(id) {
      open.get(id)?.controller.abort();
      open.get(id)?.upload?.close();
      open.delete(id);
    },
    accessToken: (refused) =>
      crossing('the token server', async () => {
        const spec = requestOf(task.work);
        if (!spec?.auth?.oauth2) throw new Failure('this job has no OAuth2 account');
        const { Client } = await import('../network/client.js');
        return new Client(spec, task, context).token(spec.auth.oauth2, refused);
      }),
  };
  return { methods, close: () => [...open.keys()].forEach((id) => methods.closeRequest(id)) };
}
