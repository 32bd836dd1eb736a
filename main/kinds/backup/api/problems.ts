import { badInput } from '../../../base/errors.js';
import { keyOfProblem, plainFailure } from '../../../catalog/problems.js';
import { type Store, type Turn, resolveProblem } from '../../../engine/index.js';
import type { JobSource } from '../contract/views.js';
import { unacknowledged } from '../left-out.js';
import {
  type RepositoryRecord,
  lastSnapshotOf,
  recordOf,
  withEachRecord,
  withRecord,
  withoutRepository,
} from '../state.js';
import { lossesOf } from '../worker/warnings.js';
import { type JobBackup, findBackup, findBackups } from './work.js';

/* What the user can say of a backup's problems. Each ends them at once, without a run. */

function resolveLosses(
  turn: Turn,
  source: JobSource,
  before: RepositoryRecord,
  after: RepositoryRecord,
): void {
  const standing = lossesOf(after).map(keyOfProblem);
  for (const problem of lossesOf(before).filter((one) => !standing.includes(keyOfProblem(one)))) {
    const { job, step, destination } = findBackup(turn.store, source);
    resolveProblem(turn, job, { ...problem, step, destination });
  }
}

/** For each destination that is meant. Where none is named, it also reaches the disks that wait for their turn. */
export function changeLosses(
  turn: Turn,
  source: JobSource,
  change: (record: RepositoryRecord) => RepositoryRecord,
) {
  const before = findBackups(turn.store, source);
  const { job, step, spec, stored, record } = findBackup(turn.store, source);
  const changed =
    source.destination === undefined
      ? withEachRecord(stored, change)
      : withRecord(stored, spec, { ...record, ...change(record) });
  turn.store.workState.set(job.id, step, changed);
  for (const one of before) resolveLosses(turn, one.source, one.record, recordOf(changed, one.spec));
}

const hasShrunk = (record: RepositoryRecord): boolean =>
  lossesOf(record).some(({ code }) => code === 'source-shrunk');

/** A repository that was away has yet to see what the user accepts, and must not ask again then. */
function acceptedAhead(
  record: RepositoryRecord,
  meant: RepositoryRecord[],
  subject: string | undefined,
): RepositoryRecord {
  const later = meant.filter(({ doubtedAt = 0 }) => doubtedAt > (lastSnapshotOf(record) ?? Infinity));
  if (!later.length || record.doubtedAt !== undefined) return {};
  const accepted = later
    .flatMap(({ accidents = [] }) => accidents)
    .filter(({ folders, isUndone }) => !isUndone && (!subject || folders.includes(subject)));
  const small = later.find((one) => one.small && !(subject && hasShrunk(one)))?.small;
  return {
    forgiven: [...(record.forgiven ?? []), ...accepted.map(({ code, folders }) => ({ code, folders }))],
    ...(small && record.sound && { sound: { ...small, at: record.sound.at } }),
  };
}

export function acceptLosses(turn: Turn, source: JobSource, subject: string | undefined): void {
  const meant = findBackups(turn.store, source).map(({ record }) => record);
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
      ...acceptedAhead(record, meant, subject),
    };
  });
}

export function acknowledgeUnreadable(turn: Turn, source: JobSource): void {
  const backups = findBackups(turn.store, source);
  const files = backups.flatMap(({ record }) => unacknowledged(record));
  changeLosses(turn, source, ({ acknowledged = [] }) => ({
    acknowledged: [...new Set([...acknowledged, ...files])],
  }));
  for (const { step, destination } of backups)
    resolveProblem(turn, findBackup(turn.store, source).job, { code: 'files-unreadable', step, destination });
}

/** The destination whose repository is to be given up: the one that is named, or the only one that has lost its own. */
export function toRenew(store: Store, source: JobSource): JobBackup {
  const backups = findBackups(store, source);
  const hasLost = ({ job, destination }: JobBackup) =>
    job.health.problems.some((one) => one.code === 'repository-lost' && one.destination === destination);
  const [only, another] = backups.length > 1 ? backups.filter(hasLost) : backups;
  if (!only || another) throw badInput('the job has several destinations; say which with --destination');
  return only;
}

export function acceptNewRepository(turn: Turn, source: JobSource): void {
  const { job, step, spec, stored, record, destination } = findBackup(turn.store, source);
  if (
    job.state.is === 'running' &&
    !job.health.problems.some((one) => destination && one.destination === destination)
  )
    throw badInput(`"${job.spec.name}" is running; wait for its end`);
  turn.store.workState.set(job.id, step, withoutRepository(stored, spec));
  const next = {
    ...plainFailure('it has no backup in its new repository yet', 'no-backup-yet'),
    detail: null,
  };
  resolveProblem(turn, job, { code: 'repository-lost', step, destination }, next);
  resolveLosses(turn, source, record, {});
}
