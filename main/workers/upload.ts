import type { Stats } from 'node:fs';
import fs, { type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import { codeOf, messageOf } from '../base/errors.js';
import { resolveUserPath } from '../base/paths.js';
import { describeSize } from '../base/units.js';
import type { UploadSpec } from '../catalog/work/upload.js';
import type { Outcome, Task } from '../engine/ports.js';
import { type Client, networkWorker } from './network/client.js';
import { Failure } from './network/failure.js';
import { multipartAround } from './network/multipart.js';
import { replyAsOutput } from './network/output.js';
import { transferProgress } from './network/progress.js';
import { isSuccess, readUpTo, statusFailure } from './network/reply.js';
import { send } from './network/send.js';

const CHUNK_BYTES = 128 * 1024;
const MAX_REPLY = 100_000;
const BINARY = 'application/octet-stream';
/** This much may still sit in buffers when the last chunk has been handed over, and leave at a slow link's pace. */
const BUFFERED_BYTES = 4_000_000;
const SLOW_BYTES_PER_MS = 20;

interface Source {
  file: string;
  handle: FileHandle;
  stat: Stats;
}

async function openSource(file: string): Promise<Source> {
  try {
    // Checked first, because opening a pipe would wait for its writer.
    if (!(await fs.stat(file)).isFile()) throw new Error('it is not a plain file');
    const handle = await fs.open(file, 'r');
    return { file, handle, stat: await handle.stat() };
  } catch (error) {
    throw new Failure(
      codeOf(error) === 'ENOENT'
        ? `the file ${file} does not exist`
        : `cannot read ${file}: ${messageOf(error)}`,
    );
  }
}

/** The last chunk is held back if the file has changed, so the server never gets a whole that mixes two versions. */
async function* chunksOf({ file, handle, stat }: Source, task: Task): AsyncGenerator<Uint8Array> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  const report = transferProgress(task, stat.size);
  const hasChanged = ({ size, mtimeMs }: Stats) => size !== stat.size || mtimeMs !== stat.mtimeMs;
  for (let done = 0; done < stat.size;) {
    const { bytesRead } = await handle.read(buffer, 0, Math.min(CHUNK_BYTES, stat.size - done), done);
    done += bytesRead;
    if (!bytesRead || (done === stat.size && hasChanged(await handle.stat())))
      throw new Failure(`${file} changed while it was being sent`, true);
    yield buffer.subarray(0, bytesRead);
    report(done);
  }
}

async function upload(spec: UploadSpec, source: Source, task: Task, client: Client): Promise<Outcome> {
  const { method = 'POST', form = {}, field = 'file', expect } = spec;
  const { size } = source.stat;
  const name = path.basename(source.file);
  const wrapping = method === 'POST' ? multipartAround(form, field, name, BINARY) : undefined;
  const length = size + (wrapping ? wrapping.before.length + wrapping.after.length : 0);
  async function* body(): AsyncGenerator<Uint8Array> {
    if (wrapping) yield wrapping.before;
    yield* chunksOf(source, task);
    if (wrapping) yield wrapping.after;
  }

  if (!spec.responseTimeout) client.line.responseMs += Math.min(size, BUFFERED_BYTES) / SLOW_BYTES_PER_MS;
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
  const answer = await readUpTo(reply, MAX_REPLY).catch(() => undefined);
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
  return upload(spec, source, task, client).finally(() => source.handle.close());
});
