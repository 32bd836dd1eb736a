import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { LullError, codeOf, messageOf } from '../../../base/errors.js';
import { logError, logged } from '../../../base/own-log.js';
import { SECOND } from '../../../base/units.js';
import { DISK_FULL, bytesProgress } from '../../../catalog/tools/tool.js';
import type { Task } from '../../../engine/index.js';
import { describeNoAnswer } from '../../../platform/file-type.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import type { Catalog } from './catalog.js';
import type { MoveOrder } from './move.js';
import type { Archive, Extracting, Snapshot } from './repository.js';
import { failedWith } from './tool-runner.js';
import { archivePath, isAtOrUnder, localPath } from './trees/paths.js';

/** Moving files into place is quick, and better finished than left half done. */
const MOVE_GRACE = 5 * SECOND;

export interface RestoreOrder extends Pick<MoveOrder, 'aside' | 'inPlace'> {
  snapshot: Snapshot;
  /** As typed, each with what it may mean. */
  wanted: Map<string, string[]>;
  /** Without it, they go where they were. */
  to?: string;
  /** The name of a new folder to make in `to`. */
  fresh?: string;
  say(line: string): void;
  /** Throws where files must not go to one of these places. */
  checkPlaces?(places: string[]): Promise<void>;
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
async function showProgress(
  stage: string,
  show: (bytes: number) => void,
  signal: AbortSignal,
): Promise<void> {
  for (let pause = SECOND / 2; !signal.aborted;) {
    await delay(pause, undefined, { signal });
    const start = performance.now();
    const done = await callSubprocess('backup.bytesIn', stage, untilStopped(signal));
    show(done);
    pause = Math.max(SECOND / 2, 10 * (performance.now() - start));
  }
}

export const watchStage = (stage: string, show: (bytes: number) => void, signal: AbortSignal): void =>
  void showProgress(stage, show, signal).catch(
    (error: unknown) => signal.aborted || logError('measuring a restore', error),
  );

/** Restores `chosen`, or all if there are none, with the sound copies of `databases` in place of their originals. */
export async function extractInto(
  stage: string,
  archive: Archive,
  snapshot: Snapshot,
  { chosen, databases }: { chosen: string[]; databases: string[] },
  { signal }: Task,
  options?: Extracting,
): Promise<void> {
  const copies = snapshot.databases;
  const holders = chosen.filter((one) => databases.some((database) => isAtOrUnder(database, one)));
  // The copies lie in Lull's own folder, and restic takes no exception to what it leaves out.
  if (copies && databases.length && options?.except?.some((one) => isAtOrUnder(copies, one)))
    await archive.extract(snapshot, [copies], stage, { ...options, except: [] });
  await archive.extract(snapshot, [...chosen, ...holders.map((one) => `${copies}${one}`)], stage, options);
  signal.throwIfAborted();
  if (copies) await callSubprocess('backup.putDatabases', { stage, copies, databases }, untilStopped(signal));
}

async function stageFor({ to, fresh }: RestoreOrder, firstPlace: string, signal: AbortSignal) {
  try {
    const folder = to ?? (await callSubprocess('backup.folderToward', firstPlace, { signal }));
    return await callSubprocess('backup.makeStage', { to: folder, fresh }, { signal });
  } catch (error) {
    throw codeOf(error) === 'ETIMEDOUT' ? new LullError('failed', describeNoAnswer(to ?? firstPlace)) : error;
  }
}

export async function restore(archive: Archive, catalog: Catalog, order: RestoreOrder, task: Task) {
  const { snapshot, wanted, aside, inPlace } = order;
  const { signal } = task;
  const question = { ...(await catalog.of(snapshot)), wanted: [...wanted.values()] };
  const found = await callSubprocess('backup.select', question, untilStopped(signal));
  const absent = [...wanted.keys()].find((_typed, index) => !found.paths[index]);
  if (absent !== undefined)
    throw new LullError(
      'not-found',
      `${absent} is not in this snapshot; "lull snapshots" with its path lists those that have it`,
    );
  if (!wanted.size && !found.files) throw new LullError('failed', 'this snapshot holds no files');
  const places = found.chosen.map(localPath);
  await order.checkPlaces?.(places);
  const { to: folder, made, stage } = await stageFor(order, places[0] ?? '', signal);
  order.say(
    `The files arrive in ${stage} first. If the restore is cut off, that folder stays, and can be deleted.`,
  );
  const ended = new AbortController();
  task.setProgress(bytesProgress(0, found.bytes));
  watchStage(
    stage,
    (done) => task.setProgress(bytesProgress(Math.min(done, found.bytes), found.bytes)),
    ended.signal,
  );
  let linksLeftOut = 0;
  try {
    await extractInto(stage, archive, snapshot, found, task, {
      onLinksLeftOut: (count) => (linksLeftOut += count),
    });
  } catch (error) {
    // From a damaged repository, a part may be all that there is to get.
    const isWorthKeeping = !signal.aborted && !failedWith(error, DISK_FULL);
    if (isWorthKeeping && (await callSubprocess('backup.bytesIn', stage, untilStopped(signal))))
      throw new LullError(
        'failed',
        `${messageOf(error)}. What came back is in ${stage}, and some of it may be damaged`,
      );
    await callSubprocess('backup.discard', stage).catch(logged(`removing ${stage}`));
    if (made)
      await callSubprocess('backup.removeEmpty', { folder, last: made }).catch(logged(`removing ${made}`));
    throw error;
  } finally {
    ended.abort();
  }
  const to = inPlace ? localPath(found.top) : folder;
  const tally = await callSubprocess(
    'backup.moveIntoPlace',
    { stage, top: found.top, to, aside, inPlace },
    { ...untilStopped(signal), graceMs: MOVE_GRACE },
  );
  const arrived = tally.files + tally.skipped + tally.unchanged;
  if (arrived < found.files)
    throw new LullError('failed', `only ${arrived} of ${found.files} files came back, into ${to}`);
  return { ...tally, linksLeftOut, to };
}
