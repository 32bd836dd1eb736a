import path from 'node:path';
import { logError } from '../../../base/own-log.js';
import { SECOND, describeTime, listed, plural } from '../../../base/units.js';
import { WRONG_PASSWORD } from '../../../catalog/tools/tool.js';
import { wrongAnswer } from '../../../recipes/recipe.js';
import type { FoundBackup } from '../contract/views.js';
import type { BackupSpec } from '../definition.js';
import { isRemote } from '../places.js';
import { failedWith } from '../worker/tool-runner.js';
import { type BackupParts, withReader } from './open.js';

/** A server that does not answer must not keep a job from being added. */
const TIMEOUT = { disk: 60 * SECOND, server: 5 * SECOND };

/** Says what is in the repository that a recipe has met. Throws where the password does not open it. */
export async function describeRepository(
  parts: BackupParts,
  { to: place, with: tool }: BackupSpec,
  password: string,
): Promise<FoundBackup | null> {
  const timeoutMs = isRemote(place) ? TIMEOUT.server : TIMEOUT.disk;
  try {
    const source = { repository: place, password };
    const { all } = await withReader(parts, { source, timeoutMs }, (reader) =>
      reader.reading(() => reader.history()),
    );
    const last = all.at(-1);
    if (!last) return null;
    const folders = listed(
      last.roots.map((root) => path.posix.basename(root)),
      'and',
    );
    const newest = `${folders ? `of ${folders}, ` : ''}from ${last.host ?? 'another computer'}, ${describeTime(last.at, Date.now())}`;
    return {
      place,
      tool,
      snapshots: all.length,
      words: `${place} holds ${plural(all.length, 'snapshot')} already. The newest is ${newest}.`,
    };
  } catch (error) {
    if (failedWith(error, WRONG_PASSWORD))
      throw wrongAnswer(
        'password',
        `there is a backup at ${place} already, and this password does not open it`,
      );
    // There may be none yet. Anything else is for the first run to report.
    logError('looking into a repository for a recipe', error);
    return null;
  }
}
