import { badInput } from '../../../base/errors.js';
import { keyOfProblem, plainFailure } from '../../../catalog/problems.js';
import { type Turn, resolveProblem } from '../../../engine/index.js';
import type { JobSource } from '../contract/views.js';
import { unacknowledged } from '../left-out.js';
import { type RepositoryRecord, withRecord, withoutRepository } from '../state.js';
import { lossesOf } from '../worker/warnings.js';
import { findBackup } from './work.js';

/* What the user can say of a backup's problems. Each ends them at once, without a run. */

function resolveLosses(
  turn: Turn,
  source: JobSource,
  before: RepositoryRecord,
  after: RepositoryRecord,
): void {
  const standing = lossesOf(after).map(keyOfProblem);
  for (const problem of lossesOf(before).filter((one) => !standing.includes(keyOfProblem(one)))) {
    const { job, step } = findBackup(turn.store, source);
    resolveProblem(turn, job, { ...problem, step });
  }
}

export function changeLosses(
  turn: Turn,
  source: JobSource,
  change: (record: RepositoryRecord) => RepositoryRecord,
) {
  const { job, step, spec, stored, record } = findBackup(turn.store, source);
  const changed = { ...record, ...change(record) };
  turn.store.workState.set(job.id, step, withRecord(stored, spec, changed));
  resolveLosses(turn, source, record, changed);
}

const hasShrunk = (record: RepositoryRecord): boolean =>
  lossesOf(record).some(({ code }) => code === 'source-shrunk');

export function acceptLosses(turn: Turn, source: JobSource, subject: string | undefined): void {
  changeLosses(turn, source, (record) => {
    const { small, sound, doubtedAt = small?.at, accepted = [] } = record;
    // One that is undone is no longer in question, and the next run ends it.
    const accidents = record.accidents?.filter(
      ({ folders, isUndone }) => isUndone ?? (subject && !folders.includes(subject)),
    );
    // A source that has shrunk only by these accidents is accepted with them.
    const acceptsSmall = hasShrunk(record) ? !subject : hasShrunk({ ...record, accidents });
    const staysSmall = small && !acceptsSmall;
    const isSound = !staysSmall && !accidents?.length && doubtedAt !== undefined;
    return {
      accidents,
      ...(!staysSmall && { sound: small ?? sound, small: undefined }),
      ...(isSound && { accepted: [...accepted, doubtedAt], doubtedAt: undefined }),
    };
  });
}

export function acknowledgeUnreadable(turn: Turn, source: JobSource): void {
  const { job, step, spec, stored, record } = findBackup(turn.store, source);
  const acknowledged = [...(record.acknowledged ?? []), ...unacknowledged(record)];
  turn.store.workState.set(job.id, step, withRecord(stored, spec, { ...record, acknowledged }));
  if (unacknowledged(record).length) resolveProblem(turn, job, { code: 'files-unreadable', step });
}

export function acceptNewRepository(turn: Turn, source: JobSource): void {
  const { job, step, spec, stored, record } = findBackup(turn.store, source);
  if (job.state.is === 'running') throw badInput(`"${job.spec.name}" is running; wait for its end`);
  turn.store.workState.set(job.id, step, withoutRepository(stored, spec));
  const next = {
    ...plainFailure('it has no backup in its new repository yet', 'no-backup-yet'),
    detail: null,
  };
  resolveProblem(turn, job, { code: 'repository-lost', step }, next);
  resolveLosses(turn, source, record, {});
}
