import { doubtedTime } from '../clock/shift.js';
import { HABITS_KEPT } from '../habits/record.js';
import { linkOf } from '../life/linked.js';
import { DAY } from '../../base/units.js';
import { childrenOf } from '../life/graph.js';
import { isFinished, isRetired, type Job } from '../life/job.js';
import type { Turn } from '../turn.js';
import { removeJobs } from './remove.js';

function removeUnneeded(turn: Turn, finished: Job[]): number {
  const { store } = turn;
  // A linked file would add such a job again, and so run it again.
  const unneeded = finished.filter((job) => !linkOf(store, job) && childrenOf(store, job).every(isFinished));
  removeJobs(turn, unneeded);
  return unneeded.length;
}

function expireRuns(turn: Turn, asOf: number): number {
  const ids = turn.store.runs.expire(asOf, turn.settings.keepDays * DAY);
  turn.effects.push({ type: 'runs-deleted', ids });
  return ids.length;
}

/** Removes every finished job that no unfinished job depends on, whatever its age, and all expired history. */
export function pruneNow(turn: Turn): { jobs: number; runs: number } {
  const jobs = removeUnneeded(turn, turn.store.jobs.list({ states: ['succeeded', 'failed', 'cancelled'] }));
  return { jobs, runs: expireRuns(turn, turn.now - doubtedTime(turn.store, turn.now)) };
}

/** Removes what has outlived its `keep`. */
export function pruneExpired(turn: Turn): void {
  const { store, now } = turn;
  // Ages count up to the previous pass, and without a recent leap, so that a clock that is ahead wipes nothing.
  const asOf = Math.min(now - doubtedTime(store, now), store.getMeta('lastPruned') ?? 0);
  store.setMeta('lastPruned', now);
  const expired = store.jobs.finishedBefore(asOf, turn.settings.keepDays * DAY);
  removeUnneeded(
    turn,
    expired.filter(
      (job) => (!job.fromFile || job.spec.keep || isRetired(job)) && !store.news.unreadOf(job.id),
    ),
  );
  expireRuns(turn, asOf);
  store.waits.prune(asOf);
  if (turn.settings.habits) store.habits.dropBefore(asOf - HABITS_KEPT);
  else store.habits.clear();
  store.pruneMarks(asOf - turn.settings.keepDays * DAY);
}
