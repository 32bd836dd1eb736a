import fs from 'node:fs';
import { codeOf } from '../../../base/errors.js';
import { type FileFacts, type RawPath, nativeOf } from '../../../platform/files.js';
import { timeOf } from './disk.js';

/* How one file's bytes get into a new file. */

const { COPYFILE_EXCL, COPYFILE_FICLONE, COPYFILE_FICLONE_FORCE } = fs.constants;
/** A larger file is copied off the thread, which then can report progress, and hear of a stop. */
const SMALL = 4 * 1024 * 1024;
const CHUNK = 1024 * 1024;
const BLOCK = 4096;
/** Up to this size, reading and writing takes fewer calls than the system's own copy. */
export const TINY = 16 * BLOCK;
const tiny = Buffer.allocUnsafe(TINY + 1);
const ZEROS = Buffer.alloc(BLOCK);

/** The system's call also sets permissions, which FAT and some shares refuse. */
export const isRefusal = (error: unknown): boolean =>
  ['EPERM', 'ENOSYS', 'ENOTSUP'].includes(codeOf(error) ?? '');

const hasHoles = ({ size, blocks }: FileFacts): boolean => size > 16 * BLOCK && blocks * 512 < size - BLOCK;

/** Leaves a hole for each block of zeros. */
async function copyByHand(
  source: RawPath,
  part: RawPath,
  { mode }: FileFacts,
  signal: AbortSignal,
): Promise<void> {
  const input = await fs.promises.open(nativeOf(source));
  const output = await fs.promises.open(nativeOf(part), 'w', 0o600).catch(async (error: unknown) => {
    await input.close();
    throw error;
  });
  try {
    const buffer = Buffer.allocUnsafe(CHUNK);
    let position = 0;
    for (let length; (length = (await input.read(buffer, 0, CHUNK)).bytesRead); position += length) {
      signal.throwIfAborted();
      const isHole = (at: number) => at + BLOCK <= length && ZEROS.compare(buffer, at, at + BLOCK) === 0;
      for (let start = 0, end = 0; start < length; end += BLOCK, start = end) {
        while (end < length && !isHole(end)) end += BLOCK;
        for (const last = Math.min(end, length); start < last;)
          start += fs.writeSync(output.fd, buffer, start, last - start, position + start);
      }
    }
    await output.truncate(position);
    await output.chmod(mode & 0o777).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
    });
  } finally {
    await Promise.all([input.close(), output.close()]);
  }
}

async function copyLarge(
  source: RawPath,
  part: RawPath,
  facts: FileFacts,
  signal: AbortSignal,
): Promise<void> {
  // A clone keeps holes, and the system's plain copy fills them.
  const flags = COPYFILE_EXCL | (hasHoles(facts) ? COPYFILE_FICLONE_FORCE : COPYFILE_FICLONE);
  let stop = (): void => undefined;
  try {
    // The call cannot be stopped. It ends with this process.
    await new Promise((resolve, reject) => {
      stop = () => reject(new Error('stopped'));
      signal.addEventListener('abort', stop);
      fs.promises.copyFile(nativeOf(source), nativeOf(part), flags).then(resolve, reject);
    });
  } catch (error) {
    if (signal.aborted || !(hasHoles(facts) || isRefusal(error))) throw error;
    await copyByHand(source, part, facts, signal);
  } finally {
    signal.removeEventListener('abort', stop);
  }
}

/** Copies by the system's own call, as a clone where the disk can. For a small file it gives no promise. */
export function copyContents(source: RawPath, part: RawPath, facts: FileFacts, signal: AbortSignal) {
  if (facts.size > SMALL || hasHoles(facts)) return copyLarge(source, part, facts, signal);
  try {
    return fs.copyFileSync(nativeOf(source), nativeOf(part), COPYFILE_EXCL | COPYFILE_FICLONE);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return copyByHand(source, part, facts, signal);
  }
}

/** Copies a tiny file with its permissions and its time, onto a disk that keeps those. Gives the size that it had. */
export function copyTiny(source: RawPath, part: RawPath, facts: FileFacts, modifiedMs: number): number {
  const input = fs.openSync(nativeOf(source), 'r');
  let size = 0;
  try {
    for (let length = 1; length && size < facts.size; size += length)
      length = fs.readSync(input, tiny, size, tiny.length - size, size);
  } finally {
    fs.closeSync(input);
  }
  const output = fs.openSync(nativeOf(part), 'wx', 0o600);
  try {
    for (let done = 0; done < size;) done += fs.writeSync(output, tiny, done, size - done);
    fs.fchmodSync(output, facts.mode & 0o777);
    fs.futimesSync(output, timeOf(modifiedMs), timeOf(modifiedMs));
  } finally {
    fs.closeSync(output);
  }
  return size;
}
