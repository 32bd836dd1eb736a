import { request } from '../request.js';
import type { Channel } from './channel.js';

export const send: Channel = ({ data }, { address, parts, signal }) =>
  request(address, { method: 'POST', json: data }, parts, signal);
