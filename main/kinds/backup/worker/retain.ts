import { messageOf } from '../../../base/errors.js';
import { logged } from '../../../base/own-log.js';
import { plural } from '../../../base/units.js';
import { WorkFailure } from '../../../catalog/problems.js';
import { DISK_FULL, LOCKED } from '../../../catalog/tools/tool.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { SnapshotSize } from '../state.js';
import type { Snapshot } from './repository.js';
import type { RunState } from './run-state.js';
import { failedWith } from './tool-runner.js';

/* Removes the snapshots that `retain` does not keep, and frees their space. */

/** Freeing space goes through all snapshots, which is not worth it for a lesser part of the repository. */
export const NOTABLE_PART = 0.01;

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

async function remove(run: RunState, expired: Snapshot[]): Promise<void> {
  const { sizes = [], unusedBytes = 0, bytes = 0, owesCleanUp } = run.record;
  const unused = unusedBytes + (unusedAfter(expired, sizes) ?? bytes);
  await run.remember({
    unusedBytes: unused,
    owesCleanUp: owesCleanUp ?? (unused >= NOTABLE_PART * bytes || undefined),
  });
  await run.repository.remove(expired);
  run.snapshots = run.snapshots.filter((one) => !expired.includes(one));
}

/** Gives how many it has removed. Where another computer's lock is in the way, it waits for the next run. */
export async function applyRetain(run: RunState): Promise<number> {
  const plan = [...(run.history.plan(run.spec.retain) ?? [])];
  const expired = plan.flatMap(([snapshot, rules]) => (rules.length ? [] : snapshot));
  if (!expired.length && !run.record.owesCleanUp) return 0;
  try {
    await exclusively(removalOf(run.place), 'the removal of old snapshots', run.task, async () => {
      if (expired.length) await remove(run, expired);
      if (!run.record.owesCleanUp) return;
      await run.repository.cleanUp(run.record.series ?? '');
      await run.remember({
        owesCleanUp: undefined,
        unusedBytes: undefined,
        bytes: await run.repository.size(),
      });
    });
  } catch (error) {
    if (!failedWith(error, LOCKED)) throw error;
    run.say(`Old snapshots stay until the next run: ${messageOf(error)}`);
  }
  return expired.filter((one) => !run.snapshots.includes(one)).length;
}

/** On a full disk no run would get as far as `retain`, and what the broken backup has written would stay. */
export async function makeRoomAfter(run: RunState, error: unknown): Promise<never> {
  if (!failedWith(error, DISK_FULL)) throw error;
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
    `${failure.summary}; make room, or keep fewer snapshots (${error.message})`,
    failure,
    'fatal',
  );
}
