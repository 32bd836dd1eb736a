import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { LullError, codeOf, messageOf } from '../../../base/errors.js';
import { logError, logged } from '../../../base/own-log.js';
import { SECOND } from '../../../base/units.js';
import { bytesProgress } from '../../../catalog/tools/tool.js';
import type { Task } from '../../../engine/index.js';
import { describeNoAnswer } from '../../../platform/file-type.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import type { Listing } from './listing.js';
import { type Archive, type Snapshot, archivePath } from './repository.js';

/** Moving files into place is quick, and better finished than left half done. */
const MOVE_GRACE = 5 * SECOND;

export interface RestoreOrder {
  snapshot: Snapshot;
  listing: Listing;
  /** As typed, each with what it may mean. */
  wanted: Map<string, string[]>;
  to: string;
  /** The name of a new folder to make in `to`. */
  fresh?: string;
}

/**
 * What a typed path may be in a snapshot, likeliest first: where it leads from here, also through a link that the backup
 * has followed, and then inside or beside a folder that was backed up.
 */
export function meaningsOf(
  typed: string,
  absolute: string,
  roots: string[],
  realPaths: Record<string, string> = {},
) {
  const followed = Object.entries(realPaths).flatMap(([link, real]) =>
    (absolute + path.sep).startsWith(link + path.sep) ? real + absolute.slice(link.length) : [],
  );
  const relative = typed.replaceAll(path.sep, '/');
  const within = typed.startsWith('/')
    ? [path.posix.resolve(typed)]
    : [...roots, ...roots.map((root) => path.posix.dirname(root)), '/'].map((root) =>
        path.posix.resolve(root, relative),
      );
  return [...new Set([...[...followed, absolute].map(archivePath), ...within])];
}

/** restic before 0.16 does not say how far it is, so this looks, and the more seldom the longer a look takes. */
async function showProgress(stage: string, bytes: number, task: Task, signal: AbortSignal): Promise<void> {
  for (let pause = SECOND / 2; !signal.aborted;) {
    await delay(pause, undefined, { signal });
    const start = performance.now();
    const done = await callSubprocess('backup.bytesIn', stage, untilStopped(signal));
    task.setProgress(bytesProgress(Math.min(done, bytes), bytes));
    pause = Math.max(SECOND / 2, 10 * (performance.now() - start));
  }
}

export async function restore(archive: Archive, order: RestoreOrder, task: Task) {
  const { snapshot, listing, wanted } = order;
  const { signal } = task;
  const found = await callSubprocess(
    'backup.select',
    { listing, roots: snapshot.roots, wanted: [...wanted.values()] },
    untilStopped(signal),
  );
  const absent = [...wanted.keys()].find((_typed, index) => !found.paths[index]);
  if (absent !== undefined)
    throw new LullError(
      'not-found',
      `${absent} is not in this snapshot; "lull snapshots" with its path lists those that have it`,
    );
  if (!wanted.size && !found.files) throw new LullError('failed', 'this snapshot holds no files');
  const { to, stage } = await callSubprocess(
    'backup.makeStage',
    { to: order.to, fresh: order.fresh },
    { signal },
  ).catch((error: unknown) => {
    throw codeOf(error) === 'ETIMEDOUT' ? new LullError('failed', describeNoAnswer(order.to)) : error;
  });
  const ended = new AbortController();
  task.setProgress(bytesProgress(0, found.bytes));
  showProgress(stage, found.bytes, task, ended.signal).catch(
    (error: unknown) => ended.signal.aborted || logError('measuring a restore', error),
  );
  try {
    await archive.extract(
      snapshot,
      found.paths.filter((one) => one !== undefined),
      stage,
    );
    signal.throwIfAborted();
  } catch (error) {
    // From a damaged repository, a part may be all that there is to get.
    if (!signal.aborted && (await callSubprocess('backup.bytesIn', stage, untilStopped(signal))))
      throw new LullError(
        'failed',
        `${messageOf(error)}. What came back is in ${stage}, and some of it may be damaged`,
      );
    await callSubprocess('backup.discard', stage).catch(logged(`removing ${stage}`));
    throw error;
  } finally {
    ended.abort();
  }
  const { files, skipped } = await callSubprocess(
    'backup.moveIntoPlace',
    { stage, top: found.top, to },
    { ...untilStopped(signal), graceMs: MOVE_GRACE },
  );
  if (files + skipped < found.files)
    throw new LullError('failed', `only ${files + skipped} of ${found.files} files came back, into ${to}`);
  return { files, skipped, to };
}
