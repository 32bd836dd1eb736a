import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { isObject } from '../../../base/data.js';
import { describeSize } from '../../../base/units.js';
import type { UploadSpec } from '../definition.js';
import type { Outcome, Task } from '../../../engine/index.js';
import type { Client } from '../../../workers/network/client.js';
import type { Head, Request } from '../../../workers/network/exchange.js';
import { Failure } from '../../../workers/network/failure.js';
import { isSuccess, statusFailure } from '../../../workers/network/reply.js';
import { addressIn } from '../../../workers/network/send.js';
import { type Source, chunksOf } from './source-file.js';
import { fingerprint } from '../../../workers/network/text.js';

/* An upload by the tus protocol, 1.0, with its extension "creation". */

const TUS = { 'tus-resumable': '1.0.0' };
/** A proxy that gathers a request before it passes it on loses at most this much. */
const PIECE_BYTES = 32 * 1024 * 1024;
const MAX_FRUITLESS_TRIES = 3;
const RECONNECT_MS = 500;
/** The server has forgotten the upload. */
const GONE = [403, 404, 410];
/** It has another offset than we think, or still holds the upload for the connection that broke. */
const OUT_OF_STEP = [409, 423];

async function ask(client: Client, request: Partial<Request>): Promise<Head> {
  const reply = await client.open(
    { ...request, headers: { ...TUS, ...request.headers } },
    { mustDeliver: true },
  );
  reply.close();
  return reply;
}

function offsetOf(reply: Head, size: number): number {
  const offset = reply.headers.get('upload-offset') ?? '';
  if (/^\d+$/.test(offset) && Number(offset) <= size) return Number(offset);
  throw new Failure(`${reply.url.host} gave no valid Upload-Offset; does it speak tus?`);
}

async function create({ form }: UploadSpec, { file, stat }: Source, client: Client): Promise<URL> {
  const metadata = Object.entries({ filename: path.basename(file), ...form }).map(([name, value]) => {
    if (!/^[!-+\--~]+$/.test(name))
      throw new Failure(`"${name}" cannot name tus metadata: it must be ASCII, without spaces or commas`);
    return `${name} ${Buffer.from(value).toString('base64')}`.trim();
  });
  const reply = await ask(client, {
    method: 'POST',
    headers: { 'upload-length': String(stat.size), 'upload-metadata': metadata.join(',') },
  });
  if (!isSuccess(reply.status)) throw statusFailure(reply);
  const url = addressIn(reply.headers.get('location'), reply.url);
  if (!url) throw new Failure(`${reply.url.host} gave no address for the upload; does it speak tus?`);
  return url;
}

export async function uploadByTus(
  spec: UploadSpec,
  source: Source,
  task: Task,
  client: Client,
): Promise<Outcome> {
  const {
    file,
    stat: { size, mtimeMs },
  } = source;
  const stamp = fingerprint(client.context.written.upload?.url, spec.form, file, size, mtimeMs);
  const recalled = task.recall();
  let url =
    isObject(recalled) && recalled.stamp === stamp && typeof recalled.url === 'string'
      ? new URL(recalled.url)
      : undefined;
  let reached = 0;

  /** Where to go on, and from which byte. */
  async function locate(): Promise<[URL, number]> {
    if (url) {
      const reply = await ask(client, { url, method: 'HEAD' });
      if (isSuccess(reply.status)) {
        client.line.note(`Resuming at ${describeSize(offsetOf(reply, size))}`);
        return [url, offsetOf(reply, size)];
      }
      if (!GONE.includes(reply.status))
        throw OUT_OF_STEP.includes(reply.status)
          ? new Failure(statusFailure(reply).message, true)
          : statusFailure(reply);
    }
    url = await create(spec, source, client);
    // An address with a secret in it is not stored, so that upload resumes only within this run.
    if (!client.line.holdsSecret(url.href)) await task.remember({ stamp, url: url.href });
    return [url, 0];
  }

  async function sendRest(): Promise<URL> {
    const [place, start] = await locate();
    for (reached = start; reached < size;) {
      const from = reached;
      const to = Math.min(size, reached + PIECE_BYTES);
      const reply = await ask(client, {
        url: place,
        method: 'PATCH',
        headers: {
          'upload-offset': String(from),
          'content-length': String(to - from),
          'content-type': 'application/offset+octet-stream',
        },
        body: { [Symbol.asyncIterator]: () => chunksOf(source, task, spec.limit, [from, to]) },
      });
      if (!isSuccess(reply.status))
        throw [...OUT_OF_STEP, 404, 410].includes(reply.status)
          ? new Failure(statusFailure(reply).message, true)
          : statusFailure(reply);
      reached = offsetOf(reply, size);
      if (reached <= from) throw new Failure(`${place.host} took none of the data`, true);
    }
    return place;
  }

  for (let fruitless = 0, furthest = 0; ;) {
    try {
      const place = await sendRest();
      return {
        result: 'succeeded',
        message: `Sent ${path.basename(file)} (${describeSize(size)})`,
        output: { url: place.href, file, bytes: size },
        memory: null,
      };
    } catch (error) {
      fruitless = reached > furthest ? 0 : fruitless + 1;
      furthest = Math.max(furthest, reached);
      const { size: sizeNow, mtimeMs: timeNow } = await source.handle.stat();
      const dropped = error instanceof Failure && error.passing && error.retryAfterMs === undefined;
      if (!dropped || fruitless >= MAX_FRUITLESS_TRIES || sizeNow !== size || timeNow !== mtimeMs)
        throw error;
      client.line.note(error.message);
      await delay(RECONNECT_MS, undefined, { signal: task.signal });
    }
  }
}
