import { LullError, badInput } from '../../base/errors.js';
import {
  memoryOf,
  recordOf,
  type RepositoryRecord,
  SMALLER_SOURCE,
  withRecord,
} from '../../catalog/backup/memory.js';
import { isRemote } from '../../catalog/backup/places.js';
import type { BackupSpec } from '../../catalog/work/backup.js';
import { iso, presenter } from '../../contract/present.js';
import { resolveParents } from '../../engine/edit/add.js';
import { recordFailure } from '../../engine/edit/record-failure.js';
import { runNow } from '../../engine/edit/run.js';
import { updateJob } from '../../engine/edit/update.js';
import { type Job, isActive } from '../../engine/life/job.js';
import { save } from '../../engine/life/save.js';
import type { Store } from '../../engine/tables.js';
import { conversionOf } from '../../jobs/recipes/conversion.js';
import { disksOfFolders } from '../../signals/folder-disks.js';
import { openRepository, placeOf } from '../../workers/backup/open.js';
import { History } from '../../workers/backup/history.js';
import { insistOnSame } from '../../workers/backup/run.js';
import { recoverySheet } from '../../workers/backup/sheet.js';
import { Shelf } from '../../workers/backup/shelf.js';
import { ToolFailure } from '../../workers/backup/tool-runner.js';
import { type Proof, verify } from '../../workers/backup/verify.js';
import { exclusively } from '../../workers/exclusive.js';
import { type BackupParts, withShelf } from '../backup-calls.js';
import type { Handlers } from './handler.js';
import { findJob } from './lookup.js';

function backupOf({ spec }: Job): BackupSpec {
  if (spec.backup) return spec.backup;
  throw badInput(
    `"${spec.name}" is no backup job${conversionOf(spec) ? '; "lull convert" makes it one' : ''}`,
  );
}

const storedRecord = (store: Store, id: number, spec: BackupSpec) =>
  recordOf(store.workState.get(id, ''), spec);

function storeRecord(store: Store, id: number, spec: BackupSpec, record: RepositoryRecord): void {
  store.workState.set(id, '', withRecord(store.workState.get(id, ''), spec, record));
}

/** A repository that has gone or cannot be opened has failed too. One whose disk or server is away has not been tried. */
async function prove(parts: BackupParts, job: Job, spec: BackupSpec, shelf: Shelf): Promise<Proof> {
  const { task, context, place } = shelf.parts;
  const folders = isRemote(place) ? [] : [place];
  if ((await disksOfFolders(folders, await parts.platform.probes(), parts.paths.home)) !== true)
    throw new LullError('failed', `the disk of ${place} is not mounted, so nothing was verified`);
  const repository = openRepository(task.work.backup ?? spec, task, context);
  const stored = parts.store.workState.get(job.id, '');
  const record = recordOf(stored, spec);
  try {
    const id = await repository.identify();
    insistOnSame(id, record, job.spec.name, place);
    const { usual } = new History(id ? await repository.snapshots() : [], memoryOf(stored).series, record);
    return await verify(repository, usual, record, task, context);
  } catch (error) {
    if (!(error instanceof ToolFailure) || error.kind === 'retry') throw error;
    if (isRemote(place) && error.kind !== 'fatal') throw error;
    const fault = `the backup failed its verification: ${error.message}`;
    return { words: fault, change: { fault } };
  }
}

export const handlers: Handlers<`backups.${'verify' | 'accept' | 'convert' | 'sheet'}`, BackupParts> = {
  async 'backups.verify'(parts, { job: ref, token }) {
    const { engine, store } = parts;
    const job = findJob(store, ref);
    const spec = backupOf(job);
    const start = engine.clock.now();
    const keep = (change: RepositoryRecord) =>
      engine.submit((turn) => {
        const current = findJob(store, job.id);
        const record = storedRecord(store, job.id, spec);
        storeRecord(store, job.id, spec, { ...record, ...change });
        if (change.fault) recordFailure(turn, current, start, change.fault);
        // Only a success ends a job's failing, and a verification is no backup.
        else if (record.fault && isActive(current) && !current.paused) runNow(turn, current, false);
        else save(turn, current);
      });
    return withShelf(parts, { source: { job: job.id }, token }, (shelf, redactor) =>
      exclusively(shelf.parts.place, 'a verification', shelf.parts.task, async () => {
        const { words, change } = await prove(parts, job, spec, shelf);
        await keep({ ...change, fault: change.fault && redactor.text(change.fault) });
        if (change.verifiedAt === undefined) throw new LullError('failed', words);
        return { verifiedAt: iso(change.verifiedAt), message: words };
      }),
    );
  },

  async 'backups.accept'({ engine, store }, { job: ref, newRepository }) {
    const { id } = await engine.submit((turn) => {
      const job = findJob(store, ref);
      const spec = backupOf(job);
      const { small, accepted = [], ...record } = storedRecord(store, job.id, spec);
      if (newRepository && job.state.is === 'running')
        throw badInput(`"${job.spec.name}" is running; wait for its end`);
      if (newRepository) storeRecord(store, job.id, spec, {});
      else if (small)
        storeRecord(store, job.id, spec, { ...record, sound: small, accepted: [...accepted, small.at] });
      const [others = '', shrunk] = job.last?.warning?.split(SMALLER_SOURCE) ?? [];
      if (job.last && shrunk && small) job.last.warning = others.replace(/; $/, '') || undefined;
      save(turn, job);
      return job;
    });
    return presenter(engine)(findJob(store, id));
  },

  async 'backups.convert'({ engine, store }, { job: ref, dryRun }) {
    const convert = (job: Job) => {
      const spec = conversionOf(job.spec);
      if (spec) return spec;
      throw badInput(
        `"${job.spec.name}" is not as the restic or borg recipe made it, so it cannot be converted`,
      );
    };
    if (dryRun) return { definition: convert(findJob(store, ref)) };
    return engine.submit((turn) => {
      const job = findJob(store, ref);
      const definition = convert(job);
      updateJob(
        turn,
        job,
        { ...definition, paused: job.paused || undefined },
        resolveParents(turn, definition),
        false,
      );
      return { definition };
    });
  },

  'backups.sheet'({ store }, { job: ref }) {
    const job = findJob(store, ref);
    const { from, to, with: tool } = backupOf(job);
    return { text: recoverySheet(job.spec.name, tool, placeOf(to, job.spec.cwd), from) };
  },
};
