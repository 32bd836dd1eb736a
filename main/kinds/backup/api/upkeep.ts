import { LullError, badInput } from '../../../base/errors.js';
import { recordOf, type RepositoryRecord, SMALLER_SOURCE, withRecord, withoutRepository } from '../state.js';
import type { BackupSpec } from '../definition.js';
import { iso, presenter } from '../../../views/present.js';
import { resolveParents } from '../../../engine/edit/add.js';
import { recordFailure } from '../../../engine/edit/record-failure.js';
import { runNow } from '../../../engine/edit/run.js';
import { updateJob } from '../../../engine/edit/update.js';
import { type Job, isActive } from '../../../engine/life/job.js';
import type { Said } from '../../../engine/life/run.js';
import { save } from '../../../engine/life/save.js';
import type { Store } from '../../../engine/tables.js';
import { conversionOf } from '../recipes/conversion.js';
import { openRepository, placeOf } from '../worker/open.js';
import { History } from '../worker/history.js';
import { DiskAway, identify, insistOnDisk } from '../worker/presence.js';
import { recoverySheet } from '../worker/sheet.js';
import { Shelf } from '../worker/reader.js';
import { ToolFailure } from '../worker/tool-runner.js';
import { DAMAGED, type Proof, verify } from '../worker/verify.js';
import { exclusively } from '../../../workers/exclusive.js';
import { type BackupParts, diskPartsOf, withShelf } from './open.js';
import type { Handlers } from '../../../api/handler.js';
import { findJob } from '../../../api/lookup.js';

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

/** With `summary`, a run would fail too: for damage, or for a cause such as a wrong password. */
type Attempt = Proof & { summary?: string };

async function prove(parts: BackupParts, job: Job, spec: BackupSpec, shelf: Shelf): Promise<Attempt> {
  const { task, context, place, computer } = shelf.parts;
  const repository = openRepository(task.work.backup ?? spec, task, context);
  const record = shelf.parts.record();
  const disks = diskPartsOf(parts);
  try {
    await insistOnDisk(place, record, disks);
    const id = await identify(repository, { place, record, job: job.spec.name }, disks);
    const pick = async () => {
      const { lastSound, line } = new History(id ? await repository.snapshots() : [], record, computer);
      return lastSound ?? line.at(-1);
    };
    const proof = await verify(repository, pick, record, task, context);
    return { ...proof, summary: proof.change.fault && DAMAGED };
  } catch (error) {
    if (!(error instanceof ToolFailure)) throw error;
    const words = `nothing was proven: ${error.message}`;
    const isFailure = error.kind === 'fatal' && !(error instanceof DiskAway);
    return { words, change: {}, summary: isFailure ? (error.summary ?? 'nothing was proven') : undefined };
  }
}

export const handlers: Handlers<`backups.${'verify' | 'accept' | 'convert' | 'sheet'}`, BackupParts> = {
  async 'backups.verify'(parts, { job: ref, token }) {
    const { engine, store } = parts;
    const job = findJob(store, ref);
    const spec = backupOf(job);
    const start = engine.clock.now();
    const keep = (change: RepositoryRecord, said: Said) =>
      engine.submit((turn) => {
        const current = findJob(store, job.id);
        const record = storedRecord(store, job.id, spec);
        storeRecord(store, job.id, spec, { ...record, ...change });
        if (said.summary) recordFailure(turn, current, start, said);
        // Only a success ends a job's failing, and a verification is no backup.
        else if (change.verifiedAt && record.fault && isActive(current) && !current.paused)
          runNow(turn, current, false);
        else save(turn, current);
      });
    return withShelf(parts, { source: { job: job.id }, token }, (shelf, redactor) =>
      exclusively(shelf.parts.place, 'a verification', shelf.parts.task, async () => {
        const { words, change, summary } = await prove(parts, job, spec, shelf);
        const message = redactor.text(words);
        await keep(change.fault ? { fault: message } : change, { message, summary });
        if (change.verifiedAt === undefined) throw new LullError('failed', words);
        return { verifiedAt: iso(change.verifiedAt), message: words };
      }),
    );
  },

  async 'backups.accept'(parts, { job: ref, newRepository }) {
    const { engine, store } = parts;
    if (newRepository) {
      // The new one would be made under the disk's empty place, on this computer's own disk.
      const job = findJob(store, ref);
      const spec = backupOf(job);
      await insistOnDisk(
        placeOf(spec.to, job.spec.cwd),
        storedRecord(store, job.id, spec),
        diskPartsOf(parts),
      );
    }
    const { id } = await engine.submit((turn) => {
      const job = findJob(store, ref);
      const spec = backupOf(job);
      const { small, accepted = [], ...record } = storedRecord(store, job.id, spec);
      if (newRepository && job.state.is === 'running')
        throw badInput(`"${job.spec.name}" is running; wait for its end`);
      if (newRepository)
        store.workState.set(job.id, '', withoutRepository(store.workState.get(job.id, ''), spec));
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
