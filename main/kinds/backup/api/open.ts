import { isObject } from '../../../base/data.js';
import { LullError, badInput, messageOf } from '../../../base/errors.js';
import { type Paths, resolveUserPath } from '../../../base/paths.js';
import { millis } from '../../../base/units.js';
import { recordOf } from '../state.js';
import { type BackupTool, isRemote, toolOfRemote } from '../places.js';
import type { Progress } from '../../../catalog/tools/tool.js';
import type { CopyMemory } from '../../copy/definition.js';
import type { BackupSource } from '../contract/views.js';
import type { Role } from '../../../contract/views.js';
import type { Job } from '../../../engine/life/job.js';
import type { Task } from '../../../engine/ports.js';
import type { WorkSpec } from '../../../engine/spec.js';
import { conversionOf } from '../recipes/conversion.js';
import type { Platform } from '../../../platform/platform.js';
import { Redactor } from '../../../secrets/redactor.js';
import { fillWork, namesInWork } from '../../../secrets/references.js';
import type { SecretStore } from '../../../secrets/store.js';
import { awayAmong } from '../../../signals/folder-disks.js';
import { apart } from '../worker/apart.js';
import { copyArchive } from '../worker/copy-archive.js';
import { openRepository, placeOf } from '../worker/open.js';
import type { DiskParts } from '../worker/presence.js';
import { Shelf, type ShelfParts } from '../worker/reader.js';
import { loneTask } from '../../../workers/lone-task.js';
import { variablesOfWork } from '../../../workers/process/environment.js';
import { type Viewer, findJob } from '../../../api/lookup.js';

/* Calls that read a backup. They belong to no run, and may take long, so their caller can follow and stop them. */

export interface BackupParts extends Viewer {
  secrets: SecretStore;
  paths: Paths;
  role: Role;
  platform: Pick<Platform, 'processes' | 'probes' | 'machineId'>;
  onClose(step: () => Promise<void>): void;
}

interface Call {
  token: string | undefined;
  controller: AbortController;
  progress: Progress | null;
  ended?: Promise<unknown>;
}

const callsByOwner = new WeakMap<BackupParts, Set<Call>>();

export function callsOf(parts: BackupParts): Set<Call> {
  const known = callsByOwner.get(parts);
  if (known) return known;
  const calls = new Set<Call>();
  callsByOwner.set(parts, calls);
  parts.onClose(async () => {
    for (const { controller } of calls) controller.abort('quit');
    await Promise.allSettled([...calls].flatMap(({ ended }) => ended ?? []));
  });
  return calls;
}

export async function locateRepository(
  typed: string,
  folder?: string,
): Promise<{ place: string; tool: BackupTool }> {
  if (isRemote(typed)) return { place: typed, tool: toolOfRemote(typed) };
  const place = resolveUserPath(typed, folder);
  const found = await apart('findRepository', { folder: place });
  if (!found) throw new LullError('not-found', `there is no restic or borg repository at ${place}`);
  return found;
}

async function shelfOf(
  parts: BackupParts,
  job: Job | undefined,
  given: Pick<ShelfParts, 'task' | 'context' | 'backup'>,
): Promise<Shelf> {
  const { task, context } = given;
  const { backup, copy, cwd } = task.work;
  const stored = () => job && parts.store.workState.get(job.id, '');
  const shared = { ...given, stays: parts.role === 'app' || parts.role === 'serve' };
  if (backup) {
    const record = () => (job?.spec.backup ? recordOf(stored(), job.spec.backup) : {});
    const folders = backup.from.map((folder) => resolveUserPath(folder, cwd));
    return new Shelf({
      ...shared,
      archive: openRepository(backup, task, context),
      place: placeOf(backup.to, cwd),
      record,
      computer: job && (await parts.platform.machineId()),
      folders: job && folders.map((folder) => record().realPaths?.[folder] ?? folder),
      retain: backup.retain,
    });
  }
  if (!copy) {
    const offer = job && conversionOf(job.spec) ? `; "lull convert" makes it one` : '';
    throw badInput(`"${task.job}" is no backup or copy job${offer}`);
  }
  const memory = stored();
  const { copiedAt }: CopyMemory = isObject(memory) ? memory : {};
  const from = resolveUserPath(copy.from, cwd);
  const to = resolveUserPath(copy.to, cwd);
  const archive = copyArchive({ from, to, copiedAt, keepsVersions: millis(copy.versions) > 0 }, task);
  return new Shelf({ ...shared, archive, place: to, record: () => ({}), isCopy: true });
}

/** Opens a job's backup, or a repository, for one call. No secret is in the error that it may end with. */
export async function withShelf<T>(
  parts: BackupParts,
  {
    source,
    backup,
    folder,
    token,
    patienceMs,
  }: { source: BackupSource; backup?: string; folder?: string; token?: string; patienceMs?: number },
  use: (shelf: Shelf, redactor: Redactor) => Promise<T>,
): Promise<T> {
  const call: Call = { token, controller: new AbortController(), progress: null };
  const { signal } = call.controller;
  const redactor = new Redactor();
  const job = 'job' in source ? findJob(parts.store, source.job) : undefined;

  async function workOf(): Promise<WorkSpec> {
    if ('repository' in source) {
      const { place, tool } = await locateRepository(source.repository, folder);
      return { backup: { from: [], to: place, with: tool, password: source.password } };
    }
    const { copy, cwd, env, envFile, addPath } = job?.spec ?? {};
    const work = { backup: job?.spec.backup, copy, cwd, env, envFile, addPath };
    const values = await parts.secrets.require(namesInWork(work));
    const filled = fillWork(work, values);
    const own = await variablesOfWork(filled, await (await parts.platform.processes()).environment(), signal);
    for (const value of [...values.values(), ...own.credentials]) redactor.hide(value);
    return { ...filled, env: own.env };
  }

  async function perform(): Promise<T> {
    const task: Task = {
      ...loneTask(job?.spec.name ?? 'restore', await workOf(), signal),
      setProgress: (progress) => void (call.progress = progress),
    };
    const { paths, platform } = parts;
    const context = {
      ...diskPartsOf(parts),
      paths,
      processes: await platform.processes(),
      log: { write: () => undefined },
    };
    const shelf = await shelfOf(parts, job, { task, context, backup });
    return use(shelf, redactor).finally(() => shelf.close());
  }

  const calls = callsOf(parts).add(call);
  const timer = patienceMs === undefined ? undefined : setTimeout(() => call.controller.abort(), patienceMs);
  try {
    return await (call.ended = perform());
  } catch (error) {
    if (signal.aborted) throw new LullError('failed', 'it was stopped before its end');
    throw new LullError(error instanceof LullError ? error.code : 'failed', redactor.text(messageOf(error)));
  } finally {
    clearTimeout(timer);
    calls.delete(call);
  }
}

export const diskPartsOf = ({ platform, paths }: BackupParts): DiskParts => ({
  mounts: async () => (await platform.probes()).mounts(),
  awayAmong: async (folders) => awayAmong(folders, await platform.probes(), paths.home),
});
