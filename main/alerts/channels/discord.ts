import { causeOf, request } from '../request.js';
import type { Verdict } from '../../outbox/rule.js';
import { type Channel, fitted, roomWithin, unlessAPage } from './channel.js';

const LIMIT = 2000;
const SUPPRESS_EMBEDS = 4;
/** Discord keeps a backslash inside an address, so an address stays as it is. It ends where markup could begin. */
const ADDRESS_OR_CHARACTER = /https?:\/\/[^\s<>[\]`|*\\]+|./gsu;
/** The codes of its filters for words and for links. */
const FILTERED = /"code":\s*(20000[01]|240000)\b/;

const escaped = (part: string): string => ('\\*_~`|<>[]#@-'.includes(part) ? `\\${part}` : part);

const judge = (status: number, answer: string): Verdict | undefined =>
  status >= 400 && FILTERED.test(answer)
    ? { is: 'message-refused', ...causeOf('Discord has blocked its words or links') }
    : unlessAPage(status, answer);

export const send: Channel = ({ title, body }, { address, parts, signal }) => {
  const content = fitted(
    (`${title}\n${body(roomWithin(LIMIT))}`.match(ADDRESS_OR_CHARACTER) ?? []).map(escaped),
    LIMIT,
  );
  const json = { content, allowed_mentions: { parse: [] }, flags: SUPPRESS_EMBEDS };
  // Without this, a message that was not saved gives no error.
  const adapt = ({ searchParams }: URL) => searchParams.set('wait', 'true');
  return request(address, { method: 'POST', adapt, json, judge }, parts, signal);
};
