import type { Stats } from 'node:fs';
import fs, { type FileHandle } from 'node:fs/promises';
import { codeOf, messageOf } from '../../../base/errors.js';
import { bytesPerSecond } from '../../../catalog/request.js';
import type { Task } from '../../../engine/index.js';
import { Failure } from '../../../workers/network/failure.js';
import { pacer } from '../../../workers/network/pace.js';
import { transferProgress } from '../../../workers/network/progress.js';

const CHUNK_BYTES = 128 * 1024;
/** This much may still sit in buffers when the last chunk has been handed over, and leave at a slow link's pace. */
const BUFFERED_BYTES = 4_000_000;
const SLOW_BYTES_PER_MS = 20;

export interface Source {
  file: string;
  handle: FileHandle;
  stat: Stats;
}

export async function openSource(file: string): Promise<Source> {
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
export async function* chunksOf(
  { file, handle, stat }: Source,
  task: Task,
  limit: string | undefined,
  [from, to] = [0, stat.size],
): AsyncGenerator<Uint8Array> {
  // Small enough that the pause for one is no stall.
  const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, Math.ceil(bytesPerSecond(limit) / 10)));
  const pace = pacer(limit, task.signal);
  const report = transferProgress(task, stat.size);
  const hasChanged = ({ size, mtimeMs }: Stats) => size !== stat.size || mtimeMs !== stat.mtimeMs;
  for (let done = from; done < to;) {
    const { bytesRead } = await handle.read(buffer, 0, Math.min(buffer.length, to - done), done);
    done += bytesRead;
    if (!bytesRead || (done === stat.size && hasChanged(await handle.stat())))
      throw new Failure(`${file} changed while it was being sent`, true);
    await pace(bytesRead);
    yield buffer.subarray(0, bytesRead);
    report(done);
  }
}

/** The time that an answer may take beyond the usual, after a body of this size. */
export const drainingMs = (size: number): number => Math.min(size, BUFFERED_BYTES) / SLOW_BYTES_PER_MS;
