import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../../../base/errors.js';
import { logError, logged } from '../../../base/own-log.js';
import { resolveUserPath } from '../../../base/paths.js';
import { DAY, millis } from '../../../base/units.js';
import { excludesCaches } from '../../../catalog/exclude.js';
import { plainFailure, warningOf } from '../../../catalog/problems.js';
import type { Outcome, Task } from '../../../engine/index.js';
import { type RawPath, rawOf, textOf } from '../../../platform/files.js';
import type { Platform } from '../../../platform/platform.js';
import type { Mount } from '../../../platform/probes.js';
import { mountOf } from '../../../platform/shares.js';
import { exclusionBelow } from '../../../workers/exclude/rules.js';
import type { Worker } from '../../../workers/worker.js';
import { type CopyMemory, type CopySpec, copyMemoryOf } from '../definition.js';
import { LEAST_TRAITS, traitsOfDisk } from './disk.js';
import { Landing, clearParts } from './landing.js';
import { identityOf, namesIn } from './names.js';
import { Pass } from './pass.js';
import { Report, finalCause } from './report.js';
import { Versions, clockAt, redate } from './versions.js';

const PROGRESS_MS = 200;
/** Without `versions`, this is how long a copy is kept that may have been better than its original. */
const SPARED_MS = 30 * DAY;

type System = Pick<Platform, 'probes' | 'fileCalls'>;

function realFolder(folder: string): string {
  const stat = fs.statSync(folder, { throwIfNoEntry: false });
  if (!stat) throw new Error(`there is no folder ${folder}`);
  if (!stat.isDirectory()) throw new Error(`${folder} is not a folder`);
  return fs.realpathSync.native(folder);
}

/** Throws where `folder` was on a mount that has gone, and has left no more than its empty place. */
function insistOnDisk(folder: string, memory: CopyMemory, mounts: Mount[]): void {
  const place = memory.mounts?.[folder];
  if (!place || !mounts.length || mounts.some((mount) => mount.place === place)) return;
  if (!fs.existsSync(folder) || !fs.readdirSync(folder).length)
    throw new Error(`the disk of ${folder} is not mounted at ${place}`);
}

function holds(outer: string, inner: string): boolean {
  if (identityOf(rawOf(outer)) === identityOf(rawOf(inner))) return true;
  return inner !== path.dirname(inner) && holds(outer, path.dirname(inner));
}

/** Gives what throws once one of the folders is on another disk, or on none. */
function watchOver(folders: string[]): () => void {
  const deviceOf = (folder: string) => fs.statSync(folder, { throwIfNoEntry: false })?.dev;
  const devices = folders.map(deviceOf);
  return () => {
    const gone = folders.find((folder, index) => deviceOf(folder) !== devices[index]);
    if (gone) throw new Error(`${gone} has gone, or its disk has`);
  };
}

async function copyFolder(spec: CopySpec, task: Task, report: Report, system: System): Promise<Outcome> {
  const source = resolveUserPath(spec.from, task.work.cwd);
  const target = resolveUserPath(spec.to, task.work.cwd);
  const recalled = task.recall();
  const stored = copyMemoryOf(recalled);
  const memory = stored.from === source && stored.to === target ? stored : {};
  const mounts = await (await system.probes()).mounts().catch(logged('reading the mounts', []));
  for (const folder of [source, target]) insistOnDisk(folder, memory, mounts);
  const from = realFolder(source);
  // Only the last folder is made: where more is missing, so is probably the disk.
  realFolder(path.dirname(target));
  if (!fs.existsSync(target)) fs.mkdirSync(target, { mode: (fs.statSync(from).mode & 0o777) | 0o700 });
  const to = realFolder(target);
  if (holds(to, from))
    return {
      result: 'failed',
      fatal: true,
      message: `${target} holds ${source}, so the copy could overwrite the original`,
    };

  const startedAt = Date.now();
  const keptMs = millis(spec.versions) || SPARED_MS;
  const clock = clockAt(startedAt, memory, keptMs);
  const lastClock = memory.clock?.latest ?? 0;
  // Before the trusted time, it is more likely this run's clock that is wrong.
  const wasAhead = startedAt >= clock.trusted && startedAt < lastClock;
  if (wasAhead) redate(rawOf(to), lastClock, startedAt);
  const copiedAt = wasAhead ? clock.trusted : memory.copiedAt;
  const known: CopyMemory = {
    from: source,
    to: target,
    mounts: { [source]: mountOf(from, mounts)?.place ?? '', [target]: mountOf(to, mounts)?.place ?? '' },
    copiedAt,
    clock,
  };
  const mark = createHash('sha256').update(`${task.jobId} ${task.step} ${source}`).digest('hex').slice(0, 8);
  if (!memory.isTidy) clearParts(rawOf(to), mark);
  const calls = await system.fileCalls();
  const checkDisks = watchOver([from, to]);
  const keepsVersions = millis(spec.versions) > 0;
  const versions = new Versions(
    rawOf(to),
    namesIn(rawOf(to)).length ? (copiedAt ?? startedAt) : undefined,
    clock.trusted,
  );
  // First, since it makes room.
  versions.expire(Math.min(startedAt, clock.trusted) - keptMs);
  const landing: Landing = new Landing({
    to: rawOf(to),
    mark,
    calls,
    versions,
    notesAdded: keepsVersions,
    checkDisk: checkDisks,
    arrived: (arrival) => report.arrived(arrival),
    failed: (name, error) => pass.fail(name, error),
  });
  const isExcluded = exclusionBelow({ path: source, real: from }, spec.exclude);
  let noted: Promise<void> | undefined;
  const pass = new Pass({
    from: rawOf(from),
    to: rawOf(to),
    calls,
    disk: tryDisk(rawOf(to), `.lull-${mark}-0-0.part`),
    landing,
    report,
    signal: task.signal,
    keepsVersions,
    lastStart: copiedAt,
    isExcluded: isExcluded && ((name) => isExcluded(textOf(name).replaceAll(path.sep, '/'))),
    excludesCaches: excludesCaches(spec.exclude),
    checkDisks,
    beforeWriting: () => (noted ??= task.remember(known)),
  });
  try {
    await pass.copyFolder('');
    await landing.finish();
  } catch (error) {
    // What is whole already need not be copied again. Where that fails too, the first error is the one to tell.
    await landing.land().catch(() => landing.abandon());
    throw error;
  }
  checkDisks();
  const outcome = report.outcome();
  const { copied, unchanged, failed } = report.tally;
  if (keepsVersions && !copied && !unchanged && !failed && !outcome.warnings?.length)
    outcome.warnings = [
      warningOf('empty-source', 'there are no files to copy', `${source} holds no files to copy`),
    ];
  return { ...outcome, memory: { ...known, copiedAt: startedAt, isTidy: true } };
}

function tryDisk(folder: RawPath, name: RawPath) {
  try {
    return traitsOfDisk(folder, name);
  } catch (error) {
    // Each file that is due then fails with the cause. If none is, nothing is wrong.
    logError(`trying the disk of ${textOf(folder)}`, error);
    return LEAST_TRAITS;
  }
}

export const copyWorker =
  (system: System): Worker =>
  async (task, { log }) => {
    if (!task.work.copy) throw new Error('this is no copy');
    const report = new Report(task, log);
    const timer = setInterval(() => report.show(), PROGRESS_MS);
    try {
      return await copyFolder(task.work.copy, task, report, system);
    } catch (error) {
      if (task.signal.aborted) throw error;
      const summary = finalCause(error);
      if (!summary) return { result: 'failed', message: messageOf(error) };
      return { result: 'failed', message: summary, failure: plainFailure(summary, 'disk-unwritable') };
    } finally {
      clearInterval(timer);
      report.flush();
    }
  };
