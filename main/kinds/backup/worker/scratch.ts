import fs from 'node:fs';
import path from 'node:path';
import { logged } from '../../../base/own-log.js';
import type { Paths } from '../../../base/paths.js';
import { callSubprocess } from '../../../platform/subprocess.js';

const NAME = /^backup-[\da-f-]{36}$/;
const inUse = new Set<string>();

/** A folder in Lull's own, for as long as `use` takes. It is for listings, and for the sample of a verification. */
export async function withScratch<T>(
  { scratch }: Pick<Paths, 'scratch'>,
  use: (folder: string) => Promise<T>,
): Promise<T> {
  const own = `backup-${crypto.randomUUID()}`;
  fs.mkdirSync(path.join(scratch, own), { recursive: true, mode: 0o700 });
  inUse.add(own);
  try {
    return await use(path.join(scratch, own));
  } finally {
    inUse.delete(own);
    // Also the sample that a crash has left.
    for (const name of fs.readdirSync(scratch).filter((one) => NAME.test(one) && !inUse.has(one)))
      await callSubprocess('backup.discard', path.join(scratch, name)).catch(logged(`removing ${name}`));
  }
}
