import { unescape } from 'node:querystring';
import { SECOND, millis } from '../../base/units.js';
import { plainFailure } from '../../catalog/problems.js';
import type { RequestSpec } from '../../catalog/request.js';
import type { Outcome, Task } from '../../engine/index.js';
import type { RequestKind } from '../../kinds/index.js';
import type { Worker } from '../worker.js';
import { cookiesOf } from './cookies.js';
import type { Head, Line, Reply, Request } from './exchange.js';
import { Failure } from './failure.js';
import { type OAuth2, accessToken, basicToken } from './oauth.js';
import type { NetworkContext } from './parts.js';
import { type SendOptions, send, webUrl, withoutCredentials } from './send.js';
import { oneLine } from './text.js';
import { asHeaderBytes, nodeTransport } from './transport.js';

export const DEFAULT_WAIT = 30 * SECOND;
const MAX_NOTE = 1000;

/** Makes the requests of one run, with the job's address, headers, credentials and time limits. */
export class Client {
  readonly line: Line;
  readonly url: URL;
  private readonly headers = new Map<string, string>();

  constructor(
    private readonly spec: RequestSpec,
    task: Task,
    readonly context: NetworkContext,
  ) {
    const { redactor, log } = context;
    const url = webUrl(spec.url);
    if (!url) throw new Failure('its URL must begin with http:// or https://');
    this.url = url;
    this.line = {
      transport: context.fetch ?? nodeTransport,
      signal: task.signal,
      freezing: task.freezing,
      responseMs: spec.responseTimeout ? millis(spec.responseTimeout) : DEFAULT_WAIT,
      stallMs: spec.stallTimeout ? millis(spec.stallTimeout) : DEFAULT_WAIT,
      countBytes: (bytes) => task.countBytes(bytes),
      // Redacted before it is cut, which could leave half of a secret. A shared request may outlive this run's log.
      note: (text) => void (task.signal.aborted || log.write(`${oneLine(redactor.text(text), MAX_NOTE)}\n`)),
      holdsSecret: (text) => redactor.finds(text),
      cookies: spec.cookies ? cookiesOf(task) : undefined,
    };

    for (const [name, value] of Object.entries(spec.headers ?? {})) this.setHeader(name, value);
    const inUrl = url.username + url.password && {
      user: unescape(url.username),
      password: unescape(url.password),
    };
    url.username = url.password = url.hash = '';
    const { bearer, basic = inUrl } = spec.auth ?? {};
    const token = bearer ?? (basic && basicToken(basic.user, basic.password));
    if (token) this.setHeader('authorization', `${bearer ? 'Bearer' : 'Basic'} ${token.trim()}`);
    redactor.hide(token);
  }

  /**
   * Hands `perform` the whole request. The job's own headers win over `defaults`, and its credentials
   * stay on its own origin. Where an OAuth2 token is refused,
   * it does so once more with a new one.
   */
  async authorized<R extends Head & { close?: () => void }>(
    defaults: Partial<Request>,
    perform: (request: Request) => Promise<R>,
  ): Promise<R> {
    const isElsewhere = defaults.url !== undefined && defaults.url.origin !== this.url.origin;
    const own = Object.fromEntries(this.headers);
    const headers = { ...defaults.headers, ...(isElsewhere ? withoutCredentials(own, this.line) : own) };
    const request = { url: this.url, method: 'GET', ...defaults, headers };
    const oauth2 = this.spec.auth?.oauth2;
    if (!oauth2 || isElsewhere) return perform(request);
    const bearing = (token: string) =>
      perform({ ...request, headers: { ...headers, authorization: `Bearer ${token}` } });
    const token = await this.token(oauth2);
    const reply = await bearing(token);
    if (reply.status !== 401 || reply.lostCredentials) return reply;
    reply.close?.();
    return bearing(await this.token(oauth2, token));
  }

  /** An access token other than `refused`. */
  async token(oauth2: OAuth2, refused?: string): Promise<string> {
    const { context } = this;
    const token = await ('secrets' in context
      ? accessToken(oauth2, this.line, context, refused)
      : context.accessToken(refused));
    context.redactor.hide(token);
    return token;
  }

  open(defaults: Partial<Request>, options?: SendOptions): Promise<Reply> {
    return this.authorized(defaults, (request) => send(request, this.line, options));
  }

  private setHeader(name: string, value: string): void {
    if (/[^\P{Cc}\t]/u.test(value.trim()))
      throw new Failure(
        `the header ${name} must be one line; a secret in it has a line break or control character`,
      );
    this.headers.set(name.toLowerCase(), asHeaderBytes(value.trim()));
  }
}

export const outcomeOf = ({ passing, message, summary, retryAfterMs }: Failure): Outcome => ({
  result: passing ? 'retry' : 'failed',
  message,
  failure: summary === undefined ? undefined : plainFailure(summary),
  retryAfterMs,
});

/** A worker for one kind of network work, which ends by returning or by throwing a `Failure`. */
export function networkWorker<Kind extends RequestKind>(
  kind: Kind,
  work: (spec: NonNullable<Task['work'][Kind]>, task: Task, client: Client) => Promise<Outcome>,
): Worker<NetworkContext> {
  return async (task, context) => {
    const spec = task.work[kind];
    if (!spec) throw new Error(`this is no ${kind} job`);
    try {
      return await work(spec, task, new Client(spec, task, context));
    } catch (error) {
      if (!(error instanceof Failure) || task.signal.aborted) throw error;
      context.log.write(`${oneLine(error.message, Infinity)}\n`);
      return outcomeOf(error);
    }
  };
}
