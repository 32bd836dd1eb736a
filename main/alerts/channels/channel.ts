import type { AlertChannel } from '../../catalog/alerts.js';
import type { AlertParts } from '../parts.js';
import { causeOf } from '../request.js';
import type { Verdict } from '../../outbox/rule.js';
import type { AlertText } from '../text.js';

export interface Sending {
  channel: AlertChannel;
  /** With its secrets filled in. A command has none. */
  address: string;
  parts: AlertParts;
  signal: AbortSignal;
}

/** A kind of channel. A job's words stay plain text there, mention nobody, and fit the service's limit. */
export type Channel = (text: AlertText, sending: Sending) => Promise<Verdict>;

/** The title and the escapes take the rest. */
export const roomWithin = (limit: number): number => limit * 0.8;

/** Joins as many whole parts as fit. */
export function fitted(
  parts: Iterable<string>,
  limit: number,
  sizeOf = (part: string) => part.length,
): string {
  let result = '';
  let size = sizeOf('…');
  for (const part of parts) {
    size += sizeOf(part);
    if (size > limit) return `${result}…`;
    result += part;
  }
  return result;
}

/** A chat's or ntfy's own answer is never a page. That of a wrong address, or of a hotel's login, is. */
export const unlessAPage = (status: number, answer: string): Verdict | undefined =>
  status < 300 && /^\s*<(!doctype|html)/i.test(answer)
    ? { is: 'away', ...causeOf('the address answers with a web page, so the message has not arrived') }
    : undefined;
