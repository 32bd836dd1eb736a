import fs from 'node:fs';
import { loggedUnlessMissing } from '../base/own-log.js';
import type { Paths } from '../base/paths.js';

/** All that is kept of Lull's own log, oldest first. It needs no store, which may be what is broken. */
export async function readOwnLog({ ownLog }: Pick<Paths, 'ownLog'>): Promise<string> {
  const parts = [ownLog.replace(/\.log$/, '.old.log'), ownLog].map((file) =>
    fs.promises.readFile(file, 'utf8').catch(loggedUnlessMissing("reading Lull's log", '')),
  );
  return (await Promise.all(parts)).join('');
}
