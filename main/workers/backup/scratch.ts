import fs from 'node:fs';
import path from 'node:path';
import { logged } from '../../base/own-log.js';
import type { Paths } from '../../base/paths.js';
import { apart } from './apart.js';

/** A folder in Lull's own, for as long as `use` takes. It is for listings, and for the sample of a verification. */
export async function withScratch<T>(
  paths: Pick<Paths, 'scratch'>,
  use: (folder: string) => Promise<T>,
): Promise<T> {
  fs.mkdirSync(paths.scratch, { recursive: true, mode: 0o700 });
  const folder = fs.mkdtempSync(path.join(paths.scratch, 'backup-'));
  try {
    return await use(folder);
  } finally {
    await apart('discard', folder).catch(logged(`removing ${folder}`));
  }
}
