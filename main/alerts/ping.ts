import { SECOND } from '../base/units.js';
import type { Ping } from '../engine/index.js';
import type { NetworkParts } from '../workers/network/parts.js';
import { filledIn } from '../secrets/addresses.js';
import { type Request, attempt, causeOf, request } from './request.js';
import type { Verdict } from '../outbox/rule.js';

/* What Healthchecks and Uptime Kuma are sent, and what their answers mean. */

const TIMEOUT = 10 * SECOND;
const SUFFIXES = { start: '/start', succeeded: '', failed: '/fail' };
const KUMA_PUSH = /^[^?#]*\/api\/push\/[^/?#]+\/?([?#]|$)/;

const NO_SUCH_CHECK: Verdict = {
  is: 'refused',
  ...causeOf('the monitor has no active check with that address'),
};

/** Healthchecks answers 200 whatever has become of the ping. */
const healthchecks = (event: Ping['event']): Omit<Request, 'method'> => ({
  adapt(url) {
    if (SUFFIXES[event]) url.pathname = url.pathname.replace(/\/*$/, SUFFIXES[event]);
  },
  judge(_status, answer) {
    if (answer === 'OK (rate limited)')
      return { is: 'away', ...causeOf('the monitor has had too many pings') };
    return answer === 'OK (not found)' ? NO_SUCH_CHECK : undefined;
  },
});

/** Uptime Kuma reads the state from the query. The address that it hands out says "up". */
const kuma = (event: Ping['event']): Omit<Request, 'method'> => ({
  adapt({ searchParams }) {
    searchParams.set('status', event === 'failed' ? 'down' : 'up');
    if (event === 'failed') searchParams.set('msg', 'Failed');
  },
  judge: (_status, answer) => (/^\{\s*"ok"\s*:\s*false/.test(answer) ? NO_SUCH_CHECK : undefined),
});

export function sendPing(
  written: string,
  { event, method = 'GET' }: Ping,
  parts: NetworkParts,
  quit: AbortSignal,
): Promise<Verdict> {
  async function send(signal: AbortSignal): Promise<Verdict> {
    const address = await filledIn(written, parts.secrets);
    const isKuma = KUMA_PUSH.test(address);
    // It knows of no start, and would count one as a success.
    if (isKuma && event === 'start') return { is: 'delivered' };
    return request(address, { method, ...(isKuma ? kuma : healthchecks)(event) }, parts, signal);
  }
  return attempt(send, parts, TIMEOUT, quit);
}
