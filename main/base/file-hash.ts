import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { pipeline } from 'node:stream/promises';

/** A file's SHA-256 in hex. The file is read as a stream, since it can be larger than memory. */
export async function sha256Of(file: string, signal?: AbortSignal): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(fs.createReadStream(file, { signal }), hash);
  return hash.digest('hex');
}
