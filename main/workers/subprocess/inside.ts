import type { Outcome, Task } from '../../engine/index.js';
import type { Remote } from '../../platform/channel.js';
import type { Platform } from '../../platform/platform.js';
import type { Caller } from '../../platform/subprocess.js';
import { Redactor } from '../../secrets/redactor.js';
import type { NetworkContext } from '../network/parts.js';
import { BODILESS, type StreamedBody, type Transport, isStreamed } from '../network/transport.js';
import { SUBPROCESS_WORKERS } from './kinds.js';
import { type Assignment, type OwnerMethods, unpack } from './messages.js';

/* A worker in the subprocess, with stand-ins for all that only the owner has. */

const ACTIVITY_MS = 100;

let lastRequest = 0;

async function sendBody(
  owner: Remote<OwnerMethods>,
  id: number,
  body: StreamedBody,
  signal?: AbortSignal | null,
) {
  for await (const chunk of body) {
    signal?.throwIfAborted();
    await owner.call('sendChunk', id, chunk);
  }
  await owner.call('sendChunk', id, null);
}

const transportThrough =
  (owner: Remote<OwnerMethods>): Transport =>
  async (url, { method, headers, body, signal, raw }) => {
    signal?.throwIfAborted();
    const id = ++lastRequest;
    signal?.addEventListener('abort', () => owner.tell('closeRequest', id), { once: true });
    const sent =
      isStreamed(body) && !(body instanceof Uint8Array) ? 'streamed' : (body as Uint8Array | undefined);
    const answered = owner.call('request', id, {
      url,
      method,
      headers: [...new Headers(headers)],
      body: sent,
      raw,
    });
    // A file that cannot be read ends the request; one that has been sent leaves it to the answer.
    const sending = isStreamed(body) ? sendBody(owner, id, body, signal).then(() => answered) : answered;
    const { status, headers: given } = unpack(await Promise.race([answered, sending]));
    const stream = new ReadableStream<Uint8Array>({
      async pull(controller) {
        const chunk = unpack(await owner.call('readChunk', id));
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
    });
    return new Response(BODILESS.has(status) ? null : stream, { status, headers: given });
  };

export const workInside = (platform: Platform) => (assignment: Assignment, caller: Caller<OwnerMethods>) =>
  work(assignment, caller, platform);

async function work(
  assignment: Assignment,
  { signal, owner }: Caller<OwnerMethods>,
  platform: Platform,
): Promise<Outcome> {
  const { kind, paths, written, hidden } = assignment;
  let { recalled } = assignment;
  let watching: NodeJS.Timeout | undefined;
  const redactor = new Redactor((value) => owner.tell('hide', value));
  for (const value of hidden) redactor.hide(value);
  // The owner freezes this whole process, which hears of that only afterwards.
  const freezing = { times: 0, listen: () => () => undefined };
  process.on('SIGCONT', () => (freezing.times += 1));
  const task: Task = {
    ...assignment.task,
    signal,
    freezing,
    countUsage: () => undefined,
    setProgress: (progress) => owner.tell('setProgress', progress),
    countBytes: (bytes) => owner.tell('countBytes', bytes),
    watchActivity(ask) {
      // A count of no bytes is a sign of life.
      const report = async () => (await ask()) && owner.tell('countBytes', 0);
      clearInterval(watching);
      watching = setInterval(() => void report(), ACTIVITY_MS);
    },
    trackProcess: () => undefined,
    recall: () => recalled,
    remember(memory) {
      recalled = typeof memory === 'function' ? memory(recalled) : memory;
      return owner.call('remember', recalled);
    },
    recallCookies: () => owner.call('recallCookies'),
    rememberCookies: (jar) => owner.call('rememberCookies', jar),
  };
  const context: NetworkContext = {
    paths,
    written,
    redactor,
    log: { write: (chunk, stream) => owner.tell('log', chunk, stream) },
    fetch: transportThrough(owner),
    accessToken: async (refused) => unpack(await owner.call('accessToken', refused)),
  };
  try {
    return await (
      await SUBPROCESS_WORKERS[kind](platform)
    )(task, context);
  } finally {
    clearInterval(watching);
    await owner.call('measure');
  }
}
