import CachePolicy from 'http-cache-semantics';
import type { Line, Request } from '../../../workers/network/exchange.js';
import { type WholeReply, validatorsOf } from '../../../workers/network/reply.js';
import { describeUrl } from '../../../workers/network/send.js';
import { fingerprint } from '../../../workers/network/text.js';

type Get = (request: Request, line: Line) => Promise<WholeReply>;

interface Entry {
  policy: CachePolicy;
  reply: WholeReply;
}

interface Flight {
  reply: Promise<WholeReply>;
  controller: AbortController;
  waiting: number;
}

/** A reply is fresh only for as long as its server says: Lull does not guess. */
const POLICY = { shared: false, cacheHeuristic: 0, immutableMinTimeToLive: 0 };

const asked = ({ url, headers }: Request) => ({ url: url.href, method: 'GET', headers });
const answered = ({ status, headers }: WholeReply) => ({ status, headers: Object.fromEntries(headers) });

/** A private HTTP cache in memory, in which identical GETs that are under way share one request. */
export class GetCache {
  /** The least recently used comes first. */
  private readonly entries = new Map<string, Entry>();
  private readonly flights = new Map<string, Flight>();

  constructor(private readonly limits = { entries: 200, bytes: 8_000_000 }) {}

  /** `variant` is whatever else makes two requests differ. With `refresh`, the server is asked in any case. */
  async get(
    request: Request,
    line: Line,
    get: Get,
    { refresh = false, variant = '' } = {},
  ): Promise<WholeReply> {
    line.signal.throwIfAborted();
    const key = fingerprint(request.url.href, Object.entries(request.headers).sort(), variant);
    const entry = refresh ? undefined : this.entries.get(key);
    if (entry && !entry.policy.stale() && entry.policy.satisfiesWithoutRevalidation(asked(request))) {
      this.keep(key, entry);
      line.note(`GET ${describeUrl(request.url)} (from the cache)`);
      return entry.reply;
    }
    const shared = refresh ? undefined : this.flights.get(key);
    if (shared) {
      line.note(`GET ${describeUrl(request.url)} (shared with another job)`);
      return this.join(key, shared, line.signal);
    }

    const controller = new AbortController();
    const reply = this.fetch(key, request, entry, (next) =>
      get(next, { ...line, signal: controller.signal }),
    );
    const flight = { reply, controller, waiting: 0 };
    this.flights.set(key, flight);
    return this.join(key, flight, line.signal);
  }

  /** After a request that may have changed what is at `url`. */
  forget(url: URL): void {
    for (const [key, { reply }] of this.entries) if (reply.url.href === url.href) this.entries.delete(key);
  }

  /** The request goes on for as long as any run waits for it. */
  private async join(key: string, flight: Flight, signal: AbortSignal): Promise<WholeReply> {
    flight.waiting += 1;
    let leave: () => void = () => undefined;
    try {
      return await new Promise((resolve, reject) => {
        leave = () => reject(new Error('stopped'));
        signal.addEventListener('abort', leave);
        flight.reply.then(resolve, reject);
      });
    } finally {
      signal.removeEventListener('abort', leave);
      if (--flight.waiting === 0) {
        if (this.flights.get(key) === flight) this.flights.delete(key);
        flight.controller.abort();
      }
    }
  }

  private async fetch(
    key: string,
    request: Request,
    stale: Entry | undefined,
    get: (request: Request) => Promise<WholeReply>,
  ): Promise<WholeReply> {
    const headers = { ...(stale && validatorsOf(stale.reply.headers)), ...request.headers };
    let reply = await get({ ...request, headers });
    if (stale && reply.status === 304) {
      const updated = new Headers(stale.reply.headers);
      updated.delete('age');
      for (const [name, value] of reply.headers) if (!name.startsWith('content-')) updated.set(name, value);
      reply = { ...stale.reply, headers: updated };
    }
    const policy = new CachePolicy(asked(request), answered(reply), POLICY);
    // The end of a redirect says nothing of how long the redirect holds.
    if (policy.storable() && reply.status === 200 && reply.url.href === request.url.href)
      this.keep(key, { policy, reply });
    else this.entries.delete(key);
    return reply;
  }

  private keep(key: string, entry: Entry): void {
    this.entries.delete(key);
    this.entries.set(key, entry);
    let bytes = [...this.entries.values()].reduce((sum, { reply }) => sum + reply.bytes.length, 0);
    for (const [oldest, { reply }] of this.entries) {
      if (bytes <= this.limits.bytes && this.entries.size <= this.limits.entries) return;
      this.entries.delete(oldest);
      bytes -= reply.bytes.length;
    }
  }
}
