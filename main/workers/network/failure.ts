import { codeOf, messageOf } from '../../base/errors.js';

/** Why network work ended, in words for people. A `passing` cause earns a retry. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly passing = false,
    readonly retryAfterMs?: number,
    /** As in a `Problem`. */
    readonly summary?: string,
  ) {
    super(message);
  }
}

/** Node's codes and Chromium's, for the same things. */
const CAUSES: [codes: RegExp, words: string, passing: boolean][] = [
  [/PROXY|TUNNEL|Socks/i, 'cannot be reached through the proxy', true],
  [/ECONNREFUSED|CONNECTION_REFUSED/, 'refused the connection', true],
  [/ENOTFOUND|EAI_AGAIN|NAME_NOT_RESOLVED|NAME_RESOLUTION/, 'was not found', true],
  [/TIMEOUT|TIMED_?OUT/, 'did not answer in time', true],
  [/UNREACH|DISCONNECTED|NETWORK_CHANGED/, 'cannot be reached', true],
  [/CERT|UNABLE_TO_VERIFY/, 'has a certificate that is not trusted', false],
  [/SSL|EPROTO/, 'did not agree on a secure connection', false],
  [/^Z_|DECODING|BROTLI|^ERR__ERROR/, 'sent compressed data that is damaged', false],
  [/bad port|UNSAFE_PORT/, 'is on a port that is reserved for another protocol', false],
  [
    /UNSAFE_REDIRECT|INVALID_REDIRECT|UNKNOWN_URL_SCHEME/,
    'redirects to an address that is not http(s)',
    false,
  ],
  [
    /^HPE_|INVALID_HTTP|INVALID_RESPONSE|HEADERS_(OVERFLOW|TOO_BIG)/,
    'sent a reply that is not valid HTTP',
    false,
  ],
  [/RESET|EPIPE|SOCKET|CLOSED|ABORTED|EMPTY_RESPONSE|MISMATCH|INCOMPLETE/, 'dropped the connection', true],
];

/** The code under the wrappers that `fetch` puts around an error. */
export function rootCodeOf(error: unknown): string {
  if (error instanceof Error && error.cause && !codeOf(error)) return rootCodeOf(error.cause);
  return codeOf(error) ?? messageOf(error).replace(/^net::/, '');
}

export function connectionFailure(error: unknown, host: string): Failure {
  if (error instanceof Failure) return error;
  const code = rootCodeOf(error);
  const [, words = 'could not be asked', passing = true] = CAUSES.find(([codes]) => codes.test(code)) ?? [];
  return new Failure(`${host} ${words} (${code})`, passing, undefined, `the server ${words}`);
}
