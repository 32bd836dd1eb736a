import type { Handlers } from '../../../api/handler.js';
import type { KindParts } from '../../../api/kind.js';
import { findJob } from '../../../api/lookup.js';
import { LullError, badInput } from '../../../base/errors.js';
import { type FailureCause, WorkFailure } from '../../../catalog/problems.js';
import { DISK_FULL } from '../../../catalog/tools/tool.js';
import type { Result } from '../../../contract/methods.js';
import {
  type Job,
  type Turn,
  isActive,
  recordFailure,
  recordWarning,
  resolveParents,
  runNow,
  updateJob,
} from '../../../engine/index.js';
import { iso, presenter } from '../../../views/present.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { JobSource } from '../contract/views.js';
import { oneBackup } from '../destinations.js';
import { conversionOf } from '../recipes/conversion.js';
import { withRecord } from '../state.js';
import { execLine } from '../words/index.js';
import { History } from '../worker/history.js';
import { openRepository } from '../worker/open.js';
import { withRemedyForPassword } from '../worker/password.js';
import { DISK_AWAY, identify, insistOnDisk } from '../worker/presence.js';
import { BackupReader } from '../worker/reader.js';
import { DAMAGED, type Proof, verify } from '../worker/verify.js';
import { withReader } from './open.js';
import { diskPartsOf, inReach } from './reach.js';
import { sheetOf } from './sheet.js';
import { acceptLosses, acceptNewRepository, acknowledgeUnreadable, toRenew } from './problems.js';
import { type JobBackup, findBackup, findBackups } from './work.js';

/** With `failure`, a run would fail too: for damage, or for a cause such as a wrong password. */
type Verification = Proof & { failure?: FailureCause };

async function prove(
  parts: KindParts,
  { spec: written, source }: JobBackup,
  reader: BackupReader,
): Promise<Verification> {
  const { task, context, place, computer, catalog } = reader.parts;
  const repository = openRepository(oneBackup(task.work.backup), task, context);
  const record = reader.parts.record();
  const disks = diskPartsOf(parts);
  try {
    await insistOnDisk(place, record, disks);
    const id = await identify(repository, { place, record }, disks);
    const pick = async () => {
      const { lastSound, line } = new History(id ? await repository.snapshots() : [], record, computer);
      return lastSound ?? line.at(-1);
    };
    const proof = await verify(
      { repository, catalog, record, task, context, exec: execLine(task.job, source) },
      pick,
    );
    return { ...proof, failure: proof.change.fault ? DAMAGED : undefined };
  } catch (thrown) {
    const error = withRemedyForPassword(thrown, written, parts.secrets);
    if (!(error instanceof WorkFailure)) throw error;
    const isFailure =
      error.verdict === 'fatal' && ![DISK_AWAY.code, DISK_FULL.code].includes(error.failure.code);
    return {
      words: `nothing was proven: ${error.message}`,
      change: {},
      failure: isFailure ? error.failure : undefined,
    };
  }
}

/** Stores what a verification has found. */
function keepProof(
  turn: Turn,
  source: JobSource,
  start: number,
  { words, change, failure }: Verification,
): void {
  const { job, step, hook, spec, stored, record, destination } = findBackup(turn.store, source);
  turn.store.workState.set(job.id, step, withRecord(stored, spec, { ...record, ...change }));
  if (failure && hook && hook !== 'before') recordWarning(turn, job, { ...failure, detail: words, step });
  else if (failure)
    recordFailure(turn, job, start, {
      message: words,
      failure: { ...failure, step: step || undefined, destination },
    });
  // Only a success ends a job's failing, and a verification is no backup.
  else if (change.verifiedAt && record.fault && isActive(job) && !job.paused) runNow(turn, job, false);
}

export const handlers: Handlers<'backupUpkeep', KindParts> = {
  async 'backups.verify'(parts, { token, ...named }) {
    const { engine, store } = parts;
    const [backup] = (await inReach(parts, findBackups(store, named))) as [JobBackup];
    const { source, destination } = backup;
    const start = engine.clock.now();
    const operation = {
      name: 'verify',
      describe: ({ message }: Result<'backups.verify'>) => message,
    } as const;
    return withReader(parts, { source, token, operation }, (reader, redactor) =>
      exclusively(reader.parts.place, 'a verification', reader.parts.task, async () => {
        const { words, change, failure } = await prove(parts, backup, reader);
        const message = redactor.text(words);
        const found = { words: message, change: change.fault ? { fault: message } : change, failure };
        await engine.submit((turn) => keepProof(turn, source, start, found));
        if (change.verifiedAt === undefined) throw new LullError('failed', message);
        return { verifiedAt: iso(change.verifiedAt), message, destination };
      }),
    );
  },

  async 'backups.accept'(parts, { newRepository, unreadable, subject, ...source }) {
    const { engine, store } = parts;
    const { job } = findBackup(store, source);
    const renewed = newRepository ? toRenew(store, source) : undefined;
    // The new one would be made under the disk's empty place, on this computer's own disk.
    if (renewed) await insistOnDisk(renewed.place, renewed.record, diskPartsOf(parts));
    await engine.submit((turn) => {
      if (renewed) acceptNewRepository(turn, renewed.source);
      else if (unreadable) acknowledgeUnreadable(turn, source);
      else acceptLosses(turn, source, subject);
    });
    return presenter(engine)(findJob(store, job.id));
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

  'backups.sheet': sheetOf,
};
