import path from 'node:path';
import { logged } from '../../../base/own-log.js';
import { resolveUserPath } from '../../../base/paths.js';
import { describeSize } from '../../../base/units.js';
import type { UploadSpec } from '../definition.js';
import type { Outcome, Task } from '../../../engine/index.js';
import { type Client, networkWorker } from '../../../workers/network/client.js';
import { multipartAround } from './multipart.js';
import { replyAsOutput } from '../../../workers/network/output.js';
import { isSuccess, readUpTo, statusFailure } from '../../../workers/network/reply.js';
import { send } from '../../../workers/network/send.js';
import { type Source, chunksOf, drainingMs, openSource } from './source-file.js';
import { uploadByTus } from './tus.js';

const MAX_REPLY = 100_000;
const BINARY = 'application/octet-stream';
async function upload(spec: UploadSpec, source: Source, task: Task, client: Client): Promise<Outcome> {
  const { method = 'POST', form = {}, field = 'file', expect } = spec;
  const { size } = source.stat;
  const name = path.basename(source.file);
  const wrapping = method === 'POST' ? multipartAround(form, field, name, BINARY) : undefined;
  const length = size + (wrapping ? wrapping.before.length + wrapping.after.length : 0);
  async function* body(): AsyncGenerator<Uint8Array> {
    if (wrapping) yield wrapping.before;
    yield* chunksOf(source, task, spec.limit);
    if (wrapping) yield wrapping.after;
  }

  const privateBody = Object.values(form).some(client.line.holdsSecret);
  const reply = await client.authorized({ method, headers: { 'content-type': BINARY } }, (request) => {
    const headers = {
      ...request.headers,
      'content-length': String(length),
      ...(wrapping && { 'content-type': wrapping.type }),
    };
    const whole = { ...request, headers, body: { [Symbol.asyncIterator]: body } };
    return send(whole, client.line, { expect, privateBody, mustDeliver: true });
  });
  // The status says whether the file arrived. A reply that then breaks off must not send it again.
  const answer = await readUpTo(reply, MAX_REPLY).catch(logged('reading the reply to an upload'));
  const readable = answer && answer.bytes.length <= MAX_REPLY ? answer : undefined;
  if (!isSuccess(reply.status, expect)) {
    if (readable?.bytes.length) client.line.note(readable.bytes.toString());
    throw statusFailure(reply, expect);
  }
  return {
    result: 'succeeded',
    message: `Sent ${name} (${describeSize(size)})`,
    output: {
      status: reply.status,
      ...(readable && (await replyAsOutput(readable))),
      file: source.file,
      bytes: size,
    },
  };
}

export const runUpload = networkWorker('upload', async (spec, task, client) => {
  const source = await openSource(resolveUserPath(spec.file, task.work.cwd));
  if (!spec.responseTimeout) client.line.responseMs += drainingMs(source.stat.size);
  return (spec.protocol ? uploadByTus : upload)(spec, source, task, client).finally(() =>
    source.handle.close(),
  );
});
