import { isObject, parseJson } from '../../base/data.js';
import { HOUR, SECOND } from '../../base/units.js';
import { requestOf } from '../../kinds/index.js';
import type { Auth } from '../../catalog/request.js';
import { soleReference } from '../../secrets/references.js';
import type { SecretStore } from '../../secrets/store.js';
import type { Guarded } from '../guard.js';
import type { Line } from './exchange.js';
import { Failure } from './failure.js';
import type { NetworkParts } from './parts.js';
import { isSuccess, readUpTo, statusFailure } from './reply.js';
import { send, webUrl } from './send.js';
import { fingerprint, oneLine } from './text.js';

export type OAuth2 = NonNullable<Auth['oauth2']>;

interface Grant {
  accessToken: string;
  refreshToken: string;
  expiresAt: number;
}

const MAX_REPLY = 100_000;
const EXPIRY_MARGIN = 30 * SECOND;
/** A refresh that is cut off may have used up the old token, so a stop gives it this long to finish. */
const GRACE_MS = 5 * SECOND;

/** Access tokens are kept in memory only. One refresh runs at a time, since a refresh token may be good just once. */
interface Account {
  queue: Promise<unknown>;
  grants: Map<string, Grant>;
}
const accounts = new WeakMap<SecretStore, Map<string, Account>>();

function accountOf(store: SecretStore, name: string): Account {
  const all = accounts.get(store) ?? new Map<string, Account>();
  const account = all.get(name) ?? { queue: Promise.resolve(), grants: new Map<string, Grant>() };
  accounts.set(store, all.set(name, account));
  return account;
}

export const basicToken = (user: string, password: string): string =>
  Buffer.from(`${user}:${password}`).toString('base64');

async function askForToken(spec: OAuth2, refreshToken: string, line: Line, clientInHeader: boolean) {
  const url = webUrl(spec.tokenUrl);
  if (!url) throw new Failure('tokenUrl must begin with http:// or https://');
  const { clientId, clientSecret = '', scope } = spec;
  const form = new URLSearchParams({ grant_type: 'refresh_token', refresh_token: refreshToken });
  const headers: Record<string, string> = {
    accept: 'application/json',
    'content-type': 'application/x-www-form-urlencoded',
  };
  if (scope) form.set('scope', scope);
  if (clientInHeader) {
    headers.authorization = `Basic ${basicToken(encodeURIComponent(clientId), encodeURIComponent(clientSecret))}`;
  } else {
    form.set('client_id', clientId);
    if (clientSecret) form.set('client_secret', clientSecret);
  }
  const request = { url, method: 'POST', headers, body: Buffer.from(form.toString()) };
  const reply = await readUpTo(await send(request, line, { privateBody: true }), MAX_REPLY);
  const answer = parseJson(reply.bytes.toString());
  return { reply, answer: isObject(answer) ? answer : {} };
}

async function refresh(spec: OAuth2, refreshToken: string, line: Line): Promise<Grant> {
  let { reply, answer } = await askForToken(spec, refreshToken, line, false);
  // Servers differ in where they want the client's secret.
  if (spec.clientSecret && (answer.error ? answer.error === 'invalid_client' : reply.status === 401))
    ({ reply, answer } = await askForToken(spec, refreshToken, line, true));
  const { access_token: accessToken, refresh_token: rotated, expires_in: seconds, error } = answer;
  if (isSuccess(reply.status) && typeof accessToken === 'string' && /^[ -~]+$/.test(accessToken)) {
    return {
      accessToken,
      refreshToken: typeof rotated === 'string' && rotated ? rotated : refreshToken,
      expiresAt: Date.now() + (Number(seconds ?? NaN) * SECOND || HOUR) - EXPIRY_MARGIN,
    };
  }
  const { message, passing, retryAfterMs } = statusFailure(reply);
  const cause = typeof error === 'string' ? ` (${oneLine(error, Infinity)})` : '';
  throw new Failure(`got no OAuth2 access token: ${message}${cause}`, passing, retryAfterMs);
}

async function withGrace<T>(line: Line, body: (line: Line) => Promise<T>): Promise<T> {
  line.signal.throwIfAborted();
  const controller = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const stopSoon = () => (timer = setTimeout(() => controller.abort(), GRACE_MS));
  line.signal.addEventListener('abort', stopSoon);
  return body({ ...line, signal: controller.signal }).finally(() => {
    clearTimeout(timer);
    line.signal.removeEventListener('abort', stopSoon);
  });
}

/** An access token other than `refused`. A new refresh token is stored before the access token is used. */
export function accessToken(
  spec: OAuth2,
  line: Line,
  context: Guarded & Pick<NetworkParts, 'secrets'>,
  refused?: string,
): Promise<string> {
  const { secrets: store, redactor, written } = context;
  // A token that the job spells out gets a secret of its own once the server replaces it.
  const name =
    soleReference(requestOf(written)?.auth?.oauth2?.refreshToken ?? '') ??
    `oauth2-${fingerprint(spec.refreshToken)}`;
  const account = accountOf(store, name);
  const key = fingerprint(spec.tokenUrl, spec.clientId, spec.scope);

  async function obtain(): Promise<string> {
    const current = (await store.get(name)) ?? spec.refreshToken;
    for (const value of [current, spec.clientSecret ?? '']) redactor.hide(value);
    let grant = account.grants.get(key);
    if (grant?.refreshToken !== current || grant.accessToken === refused || grant.expiresAt <= Date.now()) {
      grant = await withGrace(line, (lasting) => refresh(spec, current, lasting));
      redactor.hide(grant.refreshToken);
      if (grant.refreshToken !== current) await store.set(name, grant.refreshToken, { mustKeep: true });
      account.grants.set(key, grant);
    }
    redactor.hide(grant.accessToken);
    return grant.accessToken;
  }
  const token = account.queue.then(obtain);
  account.queue = token.catch(() => undefined);
  return token;
}
