import fs from 'node:fs';
import path from 'node:path';
import { logged } from '../base/own-log.js';
import { SELF_TEST_FOLDER } from '../base/paths.js';
import { DAY, HOUR, MINUTE } from '../base/units.js';
import { pruneExpired } from '../engine/index.js';
import { atSharedMark } from '../signals/shared-wake-up.js';
import type { Owner } from './owner.js';

const ROUND = 5 * MINUTE;
/** What Lull puts in `scratch/`: a command's input and output, a notification's picture, and what a snapshot holds. */
const SCRATCH_FILE =
  /^(p?\d+-\d+\.(in|out)\.json|(listing|catalog)-[\w-]{36,}|image-[\w-]{8,}\.(png|jpe?g|gif|webp))$/;
/** What Lull puts in `cache/`. It begins with the id of its job. */
const CACHE_FOLDER = /^(\d+)-[\da-f]{8}$/;

async function pruneIfDue({ engine, store, logs, trash, paths, readiness, platform }: Owner): Promise<void> {
  if (Math.abs(Date.now() - (store.getMeta('lastPruned') ?? 0)) < HOUR) return;
  await engine.submit(pruneExpired);
  // What a crash left between deleting a run and deleting its files.
  if (trash.isEmpty) {
    logs.remove(logs.list().filter((runId) => !store.runs.get(runId)));
    for (const name of fs.existsSync(paths.cache) ? fs.readdirSync(paths.cache) : []) {
      const job = CACHE_FOLDER.exec(name)?.[1];
      if (job && !store.jobs.get(Number(job)))
        await fs.promises.rm(path.join(paths.cache, name), { recursive: true, force: true });
    }
  }
  logs.makeRoom();
  await readiness.refresh();
  const names = engine.active.length || !fs.existsSync(paths.scratch) ? [] : fs.readdirSync(paths.scratch);
  for (const file of names
    .filter((name) => SCRATCH_FILE.test(name))
    .map((name) => path.join(paths.scratch, name))) {
    const stat = fs.lstatSync(file);
    if (stat.isFile() && Date.now() - stat.mtimeMs > DAY) fs.rmSync(file, { force: true });
  }
  if (fs.existsSync(path.join(paths.home, SELF_TEST_FOLDER)))
    await (await import('./self-test/site.js')).removeAbandoned(paths.home, platform);
}

/** Prunes and backs up in the background. Returns a function that stops it. */
export function keepHouse(owner: Owner): () => Promise<void> {
  const { engine, role } = owner;
  // A failure here is the store's, which the engine reports; the next round tries again.
  const prune = () => pruneIfDue(owner).catch(logged('pruning'));
  const round = () => {
    cancelRound = atSharedMark(ROUND, 0, round);
    // After a power cut, this is how the timeline knows until when Lull was running.
    owner.file.noteSeen(Date.now());
    owner.file.backUpIfDue();
    void prune();
  };
  let cancelRound = atSharedMark(ROUND, 0, round);
  let firstBackup: NodeJS.Timeout | undefined;
  const unlisten = engine.listen((event) => {
    if (event.type !== 'turn' || !event.changed.length) return;
    firstBackup ??= setTimeout(() => {
      firstBackup = undefined;
      owner.file.backUpIfDue();
    }, 5000);
  });
  return async () => {
    cancelRound();
    clearTimeout(firstBackup);
    unlisten();
    if (role === 'run-due' && !owner.lost) await prune();
  };
}
