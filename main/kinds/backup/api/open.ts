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
import { unlessStopped } from '../../../workers/guard.js';
import { variablesOfWork } from '../../../workers/process/environment.js';
import { copyMemoryOf } from '../../copy/definition.js';
import type { BackupSource } from '../contract/views.js';
import { type BackupTool, isRemote, toolOfRemote } from '../places.js';
import { earlierAt, recordOf, withTurnOf } from '../state.js';
import { Catalog, cacheOf, catalogIn, removeStore, scratchFile } from '../worker/catalog.js';
import { copyArchive } from '../worker/copy-archive.js';
import { openRepository, placeOf } from '../worker/open.js';
import { BackupReader, type ReaderParts } from '../worker/reader.js';
import { holdRecent } from '../worker/recent.js';
import { insistOnKeys } from './keys.js';
import { diskPartsOf, inReach } from './reach.js';
import { type JobWork, findWorks, withRecordOf } from './work.js';
import { oneBackup } from '../destinations.js';
import { failedWith } from '../worker/tool-runner.js';
import { ACCESS_REFUSED, NO_REPOSITORY, UNREACHABLE } from '../../../catalog/tools/tool.js';
import type { Repository } from '../worker/repository.js';
import { serverVariables } from '../servers.js';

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

/** Where disks take turns, another may be there than at the last run. */
async function followTurn({ engine, store }: KindParts, own: JobWork, repository: Repository): Promise<void> {
  const { stored, spec } = withRecordOf(store, own);
  const earlier = earlierAt(stored, spec);
  const id = earlier.length ? await repository.identify() : undefined;
  if (!id || !earlier.some((one) => one.id === id)) return;
  await engine.submit(() => {
    const now = withRecordOf(store, own);
    if (now.record.id !== id) store.workState.set(own.job.id, own.step, withTurnOf(now.stored, spec, id));
  });
}

/** With what must be called once the reader is no longer used. */
async function readerOf(
  parts: KindParts,
  own: JobWork | undefined,
  given: Pick<ReaderParts, 'task' | 'context' | 'backup'>,
): Promise<{ reader: BackupReader; release(): void }> {
  const { task, context } = given;
  const { paths } = parts;
  const { copy, cwd } = task.work;
  const backup = task.work.backup && oneBackup(task.work.backup);
  const stored = () => own && parts.store.workState.get(own.job.id, own.step);
  if (backup) {
    const place = placeOf(backup.to, cwd);
    await insistOnAnswer(parts, place, task.signal);
    const record = () => (own ? recordOf(stored(), oneBackup(own.work.backup)) : {});
    const archive = openRepository(backup, task, context);
    if (own) await followTurn(parts, own, archive);
    const computer = own && (await parts.platform.machineId());
    const named = backup.from.map((folder) => resolveUserPath(folder, cwd));
    const folders = own && named.map((folder) => record().realPaths?.[folder] ?? folder);
    const ownCatalog = own && catalogIn(cacheOf(paths, own.job.id, own.step, record()));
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
      destination: own?.destination,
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
  /** The id of the snapshot that is wanted, which tells whose it is among several destinations. */
  snapshot?: string;
  /** For a call that leaves a record and a log: its name, and its result in one line. */
  operation?: { name: 'restore' | 'verify' | 'recover'; describe(value: T): string };
}

/** Those that could serve the call, the best first. */
async function worksFor<T>(
  parts: KindParts,
  { source, snapshot, operation }: Opening<T>,
): Promise<(JobWork | undefined)[]> {
  if (!('job' in source)) return [undefined];
  const works = findWorks(parts.store, source, operation?.name === 'verify' ? 'verify' : 'restore');
  if (works.length < 2) return works;
  const backups = works.map((work) => withRecordOf(parts.store, work));
  const holder = backups.find(({ record }) =>
    record.sizes?.some(({ key }) => snapshot && key.startsWith(snapshot.slice(0, 8))),
  );
  return holder ? [holder] : inReach(parts, backups);
}

/**
 * Opens a job's backup, or a repository, for one call. Of several destinations it takes the freshest that can be opened.
 * No secret is in its log, or in the error that it may end with.
 */
export async function withReader<T>(parts: KindParts, opening: Opening<T>, use: Use<T>): Promise<T> {
  const works = await worksFor(parts, opening);
  for (const own of works.slice(0, -1)) {
    try {
      return await withReaderOf(parts, own, opening, use);
    } catch (error) {
      if (![UNREACHABLE, ACCESS_REFUSED, NO_REPOSITORY].some((cause) => failedWith(error, cause)))
        throw error;
    }
  }
  return withReaderOf(parts, works.at(-1), opening, use);
}

type Use<T> = (reader: BackupReader, redactor: Redactor) => Promise<T>;

function withReaderOf<T>(
  parts: KindParts,
  own: JobWork | undefined,
  { source, backup, folder, token, timeoutMs, operation }: Opening<T>,
  use: Use<T>,
): Promise<T> {
  const { engine, logs, paths, platform } = parts;
  const redactor = new Redactor();

  async function workOf(signal: AbortSignal): Promise<WorkSpec> {
    if (!('repository' in source))
      return diskPartsOf(parts).followDrives(await filledIn(parts, own?.work ?? {}, redactor, signal));
    for (const password of credentialsIn({ ...source.env, place: source.repository }))
      redactor.hide(password);
    await insistOnKeys(parts, { place: source.repository, env: source.env ?? {} });
    const { place, tool } = await locateRepository(source.repository, folder, signal);
    return {
      backup: { from: [], to: place, with: tool, password: source.password },
      env: serverVariables(source.env ?? {}),
    };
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
