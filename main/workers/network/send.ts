import { isLoopback } from '../../base/loopback.js';
import { logged } from '../../base/own-log.js';
import { VERSION } from '../../base/version.js';
import { type Line, type Reply, type Request, exchange } from './exchange.js';
import { Failure } from './failure.js';

const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
/** Any other header may be a credential under a name of the server's choosing. */
const HARMLESS_HEADER = /^(accept(-.+)?|user-agent|content-(type|length)|cache-control|range|if-.+)$/;

export interface SendOptions {
  /** Statuses that are the answer, even where they redirect. */
  expect?: number[];
  /** The body must not go to another origin. */
  privateBody?: boolean;
  /** A redirect that would drop the body is an error, unless it says that the body has arrived (303). */
  mustDeliver?: boolean;
}

export function webUrl(text: string, base?: URL): URL | null {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : null;
  return url && /^https?:$/.test(url.protocol) ? url : null;
}

/** For logs. A query often holds a token. */
export const describeUrl = (url: URL): string => `${url.origin}${url.pathname}${url.search && '?…'}`;

const keeping = (headers: Request['headers'], keeps: (name: string, value: string) => boolean) =>
  Object.fromEntries(Object.entries(headers).filter(([name, value]) => keeps(name, value)));

export const withoutCredentials = (headers: Request['headers'], line: Line): Request['headers'] =>
  keeping(headers, (name, value) => HARMLESS_HEADER.test(name) && !line.holdsSecret(value));

/** An address that a reply names. A stranger's must not lead to this computer. */
export function addressIn(text: string | null | undefined, from: URL): URL | undefined {
  const url = text?.trim() ? webUrl(text, from) : null;
  if (!url || (isLoopback(url.href) && !isLoopback(from.href))) return undefined;
  url.username = url.password = url.hash = '';
  return url;
}

function redirected(
  request: Request,
  status: number,
  location: string,
  line: Line,
  options: SendOptions,
): Request {
  const { host, origin } = request.url;
  // Servers put UTF-8 in this header, which arrives as bytes.
  const escaped = location.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  const url = webUrl(escaped, request.url);
  if (!url) throw new Failure(`${host} redirects to an address that is not http(s)`);
  url.username = url.password = '';
  const next = { ...request, url };
  if (status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST') {
    if (options.mustDeliver && status !== 303)
      throw new Failure(
        `${host} answered ${status}, a redirect to ${describeUrl(url)}, so the file may not have arrived`,
      );
    next.method = 'GET';
    next.body = undefined;
    next.headers = keeping(next.headers, (name) => !name.startsWith('content-'));
  }
  if (url.origin === origin) return next;
  if (next.body && options.privateBody)
    throw new Failure(
      `${host} redirects to ${url.origin}, which must not get the secret in the request's body`,
    );
  next.headers = withoutCredentials(next.headers, line);
  return next;
}

/** Sends a request and follows its redirects. Credentials stay behind for good at the first change of origin. */
export async function send(first: Request, line: Line, options: SendOptions = {}): Promise<Reply> {
  let request = first;
  let lostCredentials = false;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const cookie = [request.headers.cookie, await line.cookies?.headerFor(request.url)]
      .filter(Boolean)
      .join('; ');
    const headers = { 'user-agent': `Lull/${VERSION}`, ...request.headers, ...(cookie && { cookie }) };
    const reply = await exchange({ ...request, headers }, line);
    await line.cookies?.take(request.url, reply.headers).catch(logged('keeping a cookie'));
    line.note(`${request.method} ${describeUrl(request.url)} → ${reply.status}`);
    const location = reply.headers.get('location');
    if (location === null || !REDIRECTS.has(reply.status) || options.expect?.includes(reply.status))
      return { ...reply, lostCredentials };
    reply.close();
    const next = redirected(request, reply.status, location, line, options);
    lostCredentials ||= Object.keys(request.headers).some(
      (name) => !HARMLESS_HEADER.test(name) && !(name in next.headers),
    );
    request = next;
  }
  throw new Failure(`${first.url.host} redirects more than ${MAX_REDIRECTS} times`);
}
