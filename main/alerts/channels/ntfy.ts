import { request } from '../request.js';
import { type Channel, fitted, roomWithin, unlessAPage } from './channel.js';

/** ntfy counts bytes, and turns a longer message into an attachment. */
const LIMIT = 4000;

export const send: Channel = ({ title, body, isUrgent }, { address, parts, signal }) => {
  // The title goes in the query, since a header takes only one line of Latin-1.
  function adapt({ searchParams }: URL): void {
    searchParams.append('title', title);
    searchParams.append('priority', isUrgent ? 'high' : 'default');
  }
  const text = fitted(body(roomWithin(LIMIT)), LIMIT, (part) => Buffer.byteLength(part));
  return request(address, { method: 'POST', adapt, text, judge: unlessAPage }, parts, signal);
};
