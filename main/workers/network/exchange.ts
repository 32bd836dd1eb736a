import { describeDuration } from '../../base/units.js';
import { Failure, connectionFailure } from './failure.js';
import { noteSpent } from './garbage.js';
import type { StreamedBody, Transport } from './transport.js';

/* One request and its reply, with time limits and a count of the bytes. */

export interface Cookies {
  headerFor(url: URL): Promise<string>;
  take(url: URL, headers: Headers): Promise<void>;
}

/** What the requests of one run have in common. */
export interface Line {
  transport: Transport;
  signal: AbortSignal;
  /** 0 is no limit. */
  responseMs: number;
  stallMs: number;
  countBytes: (bytes: number) => void;
  note: (text: string) => void;
  holdsSecret: (text: string) => boolean;
  cookies?: Cookies;
  /** A wait that a freeze of the run fell into begins anew. */
  freezing?: { readonly times: number };
}

export interface Request {
  url: URL;
  method: string;
  /** With names in lower case. */
  headers: Record<string, string>;
  body?: Uint8Array | StreamedBody;
  /** The reply's body is not unpacked. */
  raw?: boolean;
}

export interface Head {
  url: URL;
  status: number;
  headers: Headers;
  /** A redirect led to another origin, which did not get the job's credentials. */
  lostCredentials?: boolean;
}

/** The connection stays open until `body` has been read or `close` is called. */
export interface Reply extends Head {
  body: AsyncIterable<Uint8Array>;
  close: () => void;
}

const LONGEST_TIMER = 2 ** 31 - 1;

const sizeOfHeaders = (headers: Iterable<[string, string]>): number =>
  [...headers].reduce((sum, [name, value]) => sum + name.length + value.length + 4, 0);

export const isCompression = (encoding: string): boolean => /\b(gzip|deflate|br|zstd)\b/i.test(encoding);

export const isCompressed = ({ headers }: Pick<Head, 'headers'>): boolean =>
  isCompression(headers.get('content-encoding') ?? '');

export function declaredLength({ headers }: Pick<Head, 'headers'>): number | null {
  const length = headers.get('content-length') ?? '';
  return /^\d+$/.test(length) ? Number(length) : null;
}

export async function exchange({ url, method, headers, body, raw }: Request, line: Line): Promise<Reply> {
  line.signal.throwIfAborted();
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  let expired: Failure | undefined;
  let answered = false;

  function close(): void {
    clearTimeout(timer);
    line.signal.removeEventListener('abort', close);
    controller.abort();
  }
  function allow(ms: number, complaint: string): void {
    clearTimeout(timer);
    if (!ms || controller.signal.aborted) return;
    const freezes = line.freezing?.times;
    const expire = () => {
      if (freezes !== line.freezing?.times) return allow(ms, complaint);
      expired = new Failure(`${url.host} ${complaint} ${describeDuration(ms)}`, true);
      close();
    };
    // After a freeze, timers fire before the news of it arrives.
    timer = setTimeout(() => (timer = setTimeout(expire, 10)), Math.min(ms, LONGEST_TIMER));
  }
  const awaitAnswer = () => allow(line.responseMs, 'did not answer within');

  async function* sending(chunks: StreamedBody): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      if (!answered) allow(line.stallMs, 'took no data for');
      yield chunk;
      line.countBytes(chunk.length);
    }
    if (!answered) awaitAnswer();
  }

  async function* receiving(response: Response): AsyncGenerator<Uint8Array> {
    // Chunks arrive unpacked, and what was used is the packed size.
    let uncounted = (isCompressed(response) ? declaredLength(response) : null) ?? Infinity;
    const reader = (response.body as ReadableStream<Uint8Array> | null)?.getReader();
    try {
      while (reader) {
        allow(line.stallMs, 'sent nothing for');
        controller.signal.throwIfAborted();
        const { done, value } = await reader.read();
        clearTimeout(timer);
        if (done) return;
        noteSpent(value.length);
        line.countBytes(Math.min(value.length, uncounted));
        uncounted = Math.max(0, uncounted - value.length);
        yield value;
      }
    } catch (error) {
      throw expired ?? connectionFailure(error, url.host);
    } finally {
      close();
    }
  }

  line.signal.addEventListener('abort', close);
  awaitAnswer();
  try {
    const whole = body === undefined || body instanceof Uint8Array;
    const response = await line.transport(url.href, {
      method,
      headers,
      body: whole ? body : { [Symbol.asyncIterator]: () => sending(body) },
      signal: controller.signal,
      raw,
    });
    answered = true;
    clearTimeout(timer);
    const sent = url.href.length + sizeOfHeaders(Object.entries(headers)) + (whole ? (body?.length ?? 0) : 0);
    line.countBytes(sent + sizeOfHeaders(response.headers));
    return { url, status: response.status, headers: response.headers, body: receiving(response), close };
  } catch (error) {
    close();
    throw expired ?? connectionFailure(error, url.host);
  }
}
