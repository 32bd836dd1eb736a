import { messageOf } from '../../../base/errors.js';
import { logged } from '../../../base/own-log.js';
import { plural } from '../../../base/units.js';
import { WorkFailure } from '../../../catalog/problems.js';
import { DISK_FULL, LOCKED } from '../../../catalog/tools/tool.js';
import { callSubprocess } from '../../../platform/subprocess.js';
import { exclusively } from '../../../workers/exclusive.js';
import { isRemote } from '../places.js';
import type { RepositoryRecord, SnapshotSize } from '../state.js';
import type { Snapshot } from './repository.js';
import type { RunState } from './run-state.js';
import { ToolFailure, failedWith } from './tool-runner.js';

/* Removes the snapshots that `retain` does not keep, and frees their space. */

/** To free space or to measure it, the tool goes through every file. That is not worth it for fewer bytes than these. */
export const notableBytes = ({ bytes = 0, sizes }: RepositoryRecord): number =>
  Math.max(bytes / 100, (sizes?.at(-1)?.files ?? 0) * 1000);

/** A large backup lets a week's worth of snapshots expire, unless their space is worth freeing sooner. */
const BATCH = { leastFiles: 20_000, snapshots: 7 };

/** In bytes. restic removes the files that it could not finish, which frees about this much. */
const PACKS_UNDER_WAY = 50_000_000;

/** What a removal and a restore both take, so that no restore loses its data halfway. */
export const removalOf = (place: string): string => `${place}\0removal`;

/** At most about what the next snapshot has replaced or lacks. Nothing where that is not known. */
function unusedAfter(removed: Snapshot[], sizes: SnapshotSize[]): number | undefined {
  let unused = 0;
  for (const { key } of removed) {
    const index = sizes.findIndex((size) => size.key === key);
    const [own, next] = index < 0 ? [] : sizes.slice(index, index + 2);
    if (!own || !next) return undefined;
    unused += next.added + Math.max(0, own.bytes + next.added - next.bytes);
  }
  return unused;
}

export const expiredOf = ({ history, spec }: RunState): Snapshot[] =>
  [...(history.plan(spec.retain) ?? [])].flatMap(([snapshot, rules]) => (rules.length ? [] : snapshot));

/** Gives those to remove now, and notes what they will leave unused. */
async function dueOf(run: RunState, expired: Snapshot[]): Promise<Snapshot[]> {
  const { sizes = [], unusedBytes = 0, owesCleanUp } = run.record;
  const notable = notableBytes(run.record);
  const unused = unusedBytes + (unusedAfter(expired, sizes) ?? notable);
  const isWorthFreeing = owesCleanUp ?? unused >= notable;
  const mayWait = (sizes.at(-1)?.files ?? 0) >= BATCH.leastFiles && expired.length < BATCH.snapshots;
  if (!expired.length || (mayWait && !isWorthFreeing)) return [];
  await run.remember({ unusedBytes: unused, owesCleanUp: isWorthFreeing || undefined });
  return expired;
}

/** Gives how many it has removed. Where a lock or the server is in the way, it waits for the next run. */
export async function applyRetain(run: RunState): Promise<number> {
  const expired = await dueOf(run, expiredOf(run));
  let removalPutOff: RepositoryRecord['removalPutOff'];
  try {
    if (expired.length || run.record.owesCleanUp)
      await exclusively(removalOf(run.place), 'the removal of old snapshots', run.task, async () => {
        await run.repository.remove(expired);
        run.snapshots = run.snapshots.filter((one) => !expired.includes(one));
        if (!run.record.owesCleanUp) return;
        await run.repository.cleanUp(run.record.series ?? '');
        await run.remember({
          owesCleanUp: undefined,
          unusedBytes: undefined,
          bytes: await run.repository.size(),
        });
      });
  } catch (error) {
    if (run.task.signal.aborted) throw error;
    const { since = Date.now(), tries = 0 } = run.record.removalPutOff ?? {};
    // Without `retain`, only the remains of a broken run were to go, and a server may be meant to refuse that.
    if (!run.spec.retain && !failedWith(error, LOCKED)) await run.remember({ owesCleanUp: undefined });
    else removalPutOff = { since, tries: tries + 1, why: run.context.redactor.text(messageOf(error)) };
    run.say(`Old snapshots stay until the next run: ${messageOf(error)}`);
  }
  if (removalPutOff ?? run.record.removalPutOff) await run.remember({ removalPutOff });
  return expired.filter((one) => !run.snapshots.includes(one)).length;
}

/** Windows says that a disk is full in its own language, so a write that has failed counts by the room that is left. */
async function isFull({ place, task }: RunState, error: unknown): Promise<boolean> {
  if (failedWith(error, DISK_FULL)) return true;
  if (!(error instanceof ToolFailure) || !error.output.includes('Save(<') || isRemote(place)) return false;
  const target = await callSubprocess('backup.inspectTarget', place, { signal: task.signal });
  return !!target?.total && target.free < PACKS_UNDER_WAY;
}

/** On a full disk no run would get as far as `retain`, and what the broken backup has written would stay. */
export async function makeRoomAfter(run: RunState, error: unknown): Promise<never> {
  if (!(await isFull(run, error))) throw error;
  await run.remember({ owesCleanUp: true });
  const removed = await applyRetain(run).catch(logged('making room for a backup', 0));
  const failure = { code: DISK_FULL.code, summary: "the backup's disk is full", remedy: 'edit' };
  if (removed)
    throw new WorkFailure(
      `the backup's disk was full; ${plural(removed, 'old snapshot')} removed`,
      failure,
      'retry',
    );
  throw new WorkFailure(
    `${failure.summary}; make room, or keep fewer snapshots (${messageOf(error)})`,
    failure,
    'fatal',
  );
}
