import { request } from '../request.js';
import { type Channel, fitted, roomWithin, unlessAPage } from './channel.js';

const LIMIT = 3000;
const ESCAPES: Partial<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

export const send: Channel = ({ title, body }, { address, parts, signal }) => {
  const text = fitted(
    Array.from(`${title}\n${body(roomWithin(LIMIT))}`, (one) => ESCAPES[one] ?? one),
    LIMIT,
  );
  const json = { text, mrkdwn: false, unfurl_links: false, unfurl_media: false };
  return request(address, { method: 'POST', json, judge: unlessAPage }, parts, signal);
};
