import type { KindParts } from '../../../api/kind.js';
import { LullError, codeOf, messageOf } from '../../../base/errors.js';
import { resolveUserPath } from '../../../base/paths.js';
import { SECOND, millis } from '../../../base/units.js';
import { WorkFailure } from '../../../catalog/problems.js';
import type { OperationOrder, WorkSpec } from '../../../engine/index.js';
import { askFileType, describeNoAnswer } from '../../../platform/file-type.js';
import { callSubprocess } from '../../../platform/subprocess.js';
import { credentialsIn } from '../../../secrets/credentials.js';
import { Redactor } from '../../../secrets/redactor.js';
import { fillWork, namesInWork } from '../../../secrets/references.js';
import { awayAmong } from '../../../signals/folder-disks.js';
import { unlessStopped } from '../../../workers/guard.js';
import { variablesOfWork } from '../../../workers/process/environment.js';
import { copyMemoryOf } from '../../copy/definition.js';
import type { BackupSource } from '../contract/views.js';
import { type BackupTool, isRemote, toolOfRemote } from '../places.js';
import { recordOf } from '../state.js';
import { Catalog, cacheOf, catalogIn, removeStore, scratchFile } from '../worker/catalog.js';
import { copyArchive } from '../worker/copy-archive.js';
import { openRepository, placeOf } from '../worker/open.js';
import type { DiskParts } from '../worker/presence.js';
import { BackupReader, type ReaderParts } from '../worker/reader.js';
import { holdRecent } from '../worker/recent.js';
import { type JobWork, findWork } from './work.js';

/* Opens a backup for one call, which runs as an operation of the engine. */

const FIND_TIMEOUT = 15 * SECOND;

/** A tool would wait for ever on a share that hangs. */
async function insistOnAnswer({ platform }: KindParts, place: string, signal: AbortSignal): Promise<void> {
  if (!isRemote(place) && (await askFileType(place, await platform.probes(), { signal })) === 'no-answer')
    throw new LullError('failed', describeNoAnswer(place));
}

/** The repository that a folder is or holds. */
export const findRepository = (
  question: { folder: string; tools?: readonly BackupTool[] },
  signal: AbortSignal,
) =>
  callSubprocess('backup.findRepository', question, { signal, timeoutMs: FIND_TIMEOUT }).catch(
    (error: unknown) => {
      throw codeOf(error) === 'ETIMEDOUT'
        ? new LullError('failed', describeNoAnswer(question.folder))
        : error;
    },
  );

async function locateRepository(
  typed: string,
  folder: string | undefined,
  signal: AbortSignal,
): Promise<{ place: string; tool: BackupTool }> {
  if (isRemote(typed)) return { place: typed, tool: toolOfRemote(typed) };
  const place = resolveUserPath(typed, folder);
  const found = await findRepository({ folder: place }, signal);
  if (!found) throw new LullError('not-found', `there is no restic or borg repository at ${place}`);
  return found;
}

/** With what must be called once the reader is no longer used. */
async function readerOf(
  parts: KindParts,
  own: JobWork | undefined,
  given: Pick<ReaderParts, 'task' | 'context' | 'backup'>,
): Promise<{ reader: BackupReader; release(): void }> {
  const { task, context } = given;
  const { paths } = parts;
  const { backup, copy, cwd } = task.work;
  const stored = () => own && parts.store.workState.get(own.job.id, own.step);
  if (backup) {
    const place = placeOf(backup.to, cwd);
    await insistOnAnswer(parts, place, task.signal);
    const record = () => (own?.work.backup ? recordOf(stored(), own.work.backup) : {});
    const archive = openRepository(backup, task, context);
    const computer = own && (await parts.platform.machineId());
    const named = backup.from.map((folder) => resolveUserPath(folder, cwd));
    const folders = own && named.map((folder) => record().realPaths?.[folder] ?? folder);
    const ownCatalog = own && catalogIn(cacheOf(paths, own.job.id, own.step));
    const stays = parts.role === 'app' || parts.role === 'serve';
    const { recent, release } = holdRecent({ ...backup, to: place }, paths, stays);
    const catalog = new Catalog(ownCatalog ?? recent.catalog, archive, task, paths);
    const { retain } = backup;
    const reader = new BackupReader({
      ...given,
      archive,
      catalog,
      recent,
      place,
      record,
      computer,
      folders,
      retain,
    });
    return { reader, release };
  }
  if (!copy) throw new Error('this is no backup and no copy');
  const { copiedAt } = copyMemoryOf(stored());
  const from = resolveUserPath(copy.from, cwd);
  const to = resolveUserPath(copy.to, cwd);
  await insistOnAnswer(parts, to, task.signal);
  const archive = copyArchive({ from, to, copiedAt, keepsVersions: millis(copy.versions) > 0 }, task);
  // Anybody may change a copy, so what is known of it serves only this call.
  const catalog = new Catalog(scratchFile(paths, 'catalog'), archive, task, paths);
  const reader = new BackupReader({
    ...given,
    archive,
    catalog,
    place: to,
    record: () => ({}),
    isCopy: true,
  });
  return { reader, release: () => removeStore(catalog.file) };
}

/** The work with the values of its secrets and its environment, which `redactor` is told to hide. */
async function filledIn(parts: KindParts, written: WorkSpec, redactor: Redactor, signal: AbortSignal) {
  const { backup, copy, cwd, env, envFile, addPath } = written;
  const work = { backup, copy, cwd, env, envFile, addPath };
  const values = await unlessStopped(parts.secrets.require(namesInWork(work)), signal);
  const filled = fillWork(work, values);
  const own = await variablesOfWork(filled, await (await parts.platform.processes()).environment(), signal);
  for (const value of [...values.values(), ...own.credentials]) redactor.hide(value);
  return { ...filled, env: own.env };
}

/** The same error without the secrets in its message. */
function redacted(error: unknown, redactor: Redactor): LullError {
  const message = redactor.text(messageOf(error));
  if (error instanceof WorkFailure) return new WorkFailure(message, error.failure, error.verdict);
  return new LullError(error instanceof LullError ? error.code : 'failed', message);
}

export interface Opening<T> extends Pick<OperationOrder, 'token' | 'timeoutMs'> {
  source: BackupSource;
  backup?: string;
  folder?: string;
  /** For a call that leaves a record and a log: its name, and its result in one line. */
  operation?: { name: 'restore' | 'verify'; describe(value: T): string };
}

/** Opens a job's backup, or a repository, for one call. No secret is in its log, or in the error that it may end with. */
export function withReader<T>(
  parts: KindParts,
  { source, backup, folder, token, timeoutMs, operation }: Opening<T>,
  use: (reader: BackupReader, redactor: Redactor) => Promise<T>,
): Promise<T> {
  const { engine, store, logs, paths, platform } = parts;
  const own = 'job' in source ? findWork(store, source, operation?.name ?? 'restore') : undefined;
  const redactor = new Redactor();

  async function workOf(signal: AbortSignal): Promise<WorkSpec> {
    if (!('repository' in source)) return filledIn(parts, own?.work ?? {}, redactor, signal);
    for (const password of credentialsIn({ place: source.repository })) redactor.hide(password);
    const { place, tool } = await locateRepository(source.repository, folder, signal);
    return { backup: { from: [], to: place, with: tool, password: source.password } };
  }

  const order = { name: operation?.name, job: own?.job ?? 'another backup', token, timeoutMs };
  return engine.operations.perform(order, async (bare) => {
    const log = redactor.writer(bare.runId ? logs.writer(bare.runId) : { write: () => undefined });
    let opened: Awaited<ReturnType<typeof readerOf>> | undefined;
    try {
      const task = { ...bare, work: await workOf(bare.signal) };
      const computer = { system: platform.name, machineId: () => platform.machineId() };
      const context = {
        ...diskPartsOf(parts),
        ...computer,
        paths,
        processes: await platform.processes(),
        log,
      };
      opened = await readerOf(parts, own, { task, context, backup });
      const value = await use(opened.reader, redactor);
      const message = operation && redactor.text(operation.describe(value));
      if (message) log.write(`${message}\n`);
      return { value, message };
    } catch (error) {
      if (!bare.signal.aborted) log.write(`${messageOf(error)}\n`);
      throw redacted(error, redactor);
    } finally {
      opened?.release();
      log.end();
    }
  });
}

export const diskPartsOf = ({ platform, paths }: KindParts): DiskParts => ({
  mounts: async () => (await platform.probes()).mounts(),
  awayAmong: async (folders) => awayAmong(folders, await platform.probes(), paths.home),
});
