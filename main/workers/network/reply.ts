import { STATUS_CODES } from 'node:http';
import { DAY, SECOND, describeDuration, describeSize } from '../../base/units.js';
import { type Head, type Reply, isCompressed } from './exchange.js';
import { Failure } from './failure.js';

const LONGEST_WAIT = 7 * DAY;

export interface WholeReply extends Head {
  bytes: Buffer;
}

export const isSuccess = (status: number, expect?: number[]): boolean =>
  expect ? expect.includes(status) : status >= 200 && status < 300;

export const describeStatus = (status: number): string => `${status} ${STATUS_CODES[status] ?? ''}`.trim();

export const tooLarge = (head: Head, limit: number, advice = ''): Failure =>
  new Failure(
    `the reply of ${head.url.host} is larger than ${describeSize(limit)}${isCompressed(head) ? ' once unpacked' : ''}${advice}`,
  );

/** Reads until the end, or until there is more than `limit`, which the caller can tell by the length. */
export async function readUpTo(reply: Reply, limit: number): Promise<WholeReply> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of reply.body) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit) break;
  }
  const { url, status, headers, lostCredentials } = reply;
  return { url, status, headers, lostCredentials, bytes: Buffer.concat(chunks) };
}

export function retryAfter(headers: Headers, now = Date.now()): number | undefined {
  const value = headers.get('retry-after')?.trim() ?? '';
  // A date is counted from the server's own clock, which may differ from this one.
  const ms = /^\d+(\.\d+)?$/.test(value)
    ? Number(value) * SECOND
    : Date.parse(value) - (Date.parse(headers.get('date') ?? '') || now);
  return ms > 0 ? Math.min(ms, LONGEST_WAIT) : undefined;
}

/** The failure for a status that was not wanted. */
export function statusFailure({ url, status, headers, lostCredentials }: Head, expect?: number[]): Failure {
  const wait = status >= 400 ? retryAfter(headers) : undefined;
  const passing = status === 408 || status === 429 || status >= 500 || wait !== undefined;
  const remarks = [
    expect && `, not ${expect.join(' or ')}`,
    wait && `, and asks to wait ${describeDuration(wait)}`,
    lostCredentials &&
      (status === 401 || status === 403) &&
      '; credentials do not follow a redirect to another origin',
  ];
  return new Failure(
    `${url.host} answered ${describeStatus(status)}${remarks.filter(Boolean).join('')}`,
    passing,
    wait,
    `the server answered ${describeStatus(status)}`,
  );
}

/** The headers that ask "has it changed since this reply?". */
export function validatorsOf(headers: Headers): Record<string, string> {
  const etag = headers.get('etag');
  const modified = headers.get('last-modified');
  return { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) };
}
