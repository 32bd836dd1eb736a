import { MAX_DATA_BYTES, fitsDataLimit } from '../../../base/data.js';
import type { HttpSpec } from '../definition.js';
import { GetCache } from './cache.js';
import { networkWorker, outcomeOf } from '../../../workers/network/client.js';
import type { Line, Request } from '../../../workers/network/exchange.js';
import { Failure } from '../../../workers/network/failure.js';
import { replyAsOutput } from '../../../workers/network/output.js';
import { describeStatus, isSuccess, readUpTo, statusFailure } from '../../../workers/network/reply.js';
import { send } from '../../../workers/network/send.js';

const cache = new GetCache();

function bodyOf({ json, form, body }: HttpSpec): { type: string; text: string } | undefined {
  if (json !== undefined) return { type: 'application/json', text: JSON.stringify(json) };
  if (form) return { type: 'application/x-www-form-urlencoded', text: new URLSearchParams(form).toString() };
  return body === undefined ? undefined : { type: 'text/plain; charset=utf-8', text: body };
}

/** The URL's own query stays as it was written, since a signature may depend on its spelling. */
function withQuery(url: URL, query: HttpSpec['query']): URL {
  const full = new URL(url);
  const added = new URLSearchParams(query).toString().replaceAll('+', '%20');
  if (added) full.search += `${full.search && '&'}${added}`;
  return full;
}

export const runHttp = networkWorker('http', async (spec, task, client) => {
  const { expect } = spec;
  const { line } = client;
  const body = bodyOf(spec);
  const method = spec.method ?? (body ? 'POST' : 'GET');
  const url = withQuery(client.url, spec.query);
  const options = { expect, privateBody: body && line.holdsSecret(body.text) };
  const fetchWhole = async (request: Request, on: Line) =>
    readUpTo(await send(request, on, options), MAX_DATA_BYTES);
  const variant = JSON.stringify([expect, line.responseMs, line.stallMs]);

  const reply = await client.authorized(
    { url, method, headers: body && { 'content-type': body.type }, body: body && Buffer.from(body.text) },
    (request) =>
      // What cookies have fetched is no other job's to share.
      method === 'GET' && !spec.cookies
        ? cache.get(request, line, fetchWhole, { refresh: task.cause === 'manual', variant })
        : fetchWhole(request, line).finally(() => method === 'HEAD' || cache.forget(url)),
  );

  const output = reply.bytes.length > MAX_DATA_BYTES ? undefined : await replyAsOutput(reply);
  const fits = output !== undefined && fitsDataLimit(output);
  if (!isSuccess(reply.status, expect)) {
    // The body of a refusal usually says why.
    if (output?.body && !output.encoding) line.note(reply.bytes.toString());
    return { ...outcomeOf(statusFailure(reply, expect)), output: fits ? output : undefined };
  }
  if (!fits)
    throw new Failure(
      `the reply of ${reply.url.host} is larger than the 1 MiB of a job's output; use "download"`,
    );
  return { result: 'succeeded', message: describeStatus(reply.status), output };
});
