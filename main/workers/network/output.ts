import { isUtf8 } from 'node:buffer';
import { type JsonObject, parseJson } from '../../base/data.js';
import type { WholeReply } from './reply.js';
import { decode } from './text.js';

/** A reply as data for the jobs that follow: JSON parsed, text decoded, and anything else in Base64. */
export async function replyAsOutput({ status, headers, bytes }: WholeReply): Promise<JsonObject> {
  // A cookie is a credential.
  const head = {
    status,
    headers: Object.fromEntries([...headers].filter(([name]) => name !== 'set-cookie')),
  };
  const type = headers.get('content-type') ?? '';
  if (!/^text\/|json|xml|charset/i.test(type) && !isUtf8(bytes))
    return { ...head, body: bytes.toString('base64'), encoding: 'base64' };
  const text = await decode(bytes, headers);
  const json = /json/i.test(type) ? parseJson(text) : undefined;
  return { ...head, body: json === undefined ? text : json };
}
