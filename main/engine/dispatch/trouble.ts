import { isStoreError } from '../../base/errors.js';
import { logError } from '../../base/own-log.js';
import { alertOfOverdue, queueAlert } from '../life/alerts.js';
import {
  STARTED_EARLY,
  describeUnread,
  healthOf,
  nextTelling,
  noteTold,
  overdueFrom,
  tellsOfUnreadAt,
} from '../life/health.js';
import type { Job } from '../life/job.js';
import { gateOf, save } from '../life/save.js';
import { WAITS } from '../life/wait-words.js';
import type { Turn } from '../turn.js';
import { TIME_TO_CATCH_UP, isOnItsWay } from './catching-up.js';
import { checkNeeds, holdsStart } from './needs.js';
import { checkGate, type Situation } from './obstacle.js';
import { reasonOf } from './reason.js';

/** In fixed words. The job's reason names paths, hosts and networks, and quotes what a `check` has printed. */
function summaryOfWait(job: Job, { held, signals }: Situation): string {
  const { is } = job.state;
  if (is === 'running') return 'It is still running';
  if (is === 'retrying' || is === 'failed') return 'Its last attempt failed';
  if (is === 'asking') return 'It is waiting for your answer';
  if (is === 'blocked') return 'It is waiting for another job';
  if (held) return 'All jobs are paused';
  // Just after a start, a disk or a path has yet to be looked at.
  const checks = checkGate(gateOf(job), signals);
  const unmet = checks.find(({ status }) => status === 'unmet') ?? checks.find(holdsStart);
  return unmet ? `It is ${WAITS[unmet.need]}` : 'It has yet to start';
}

function whyOverdue(job: Job, turn: Turn, situation: Situation) {
  const summary = summaryOfWait(job, situation);
  if (job.state.is === 'running') return { summary, reason: summary };
  const scene = { ...turn, situation, scheduling: true, attemptOf: () => undefined };
  return { summary, reason: reasonOf(job, scene, checkNeeds(gateOf(job).needs, situation.signals)) };
}

/** No run fails for it, so channels hear of it too. A job that is failing or overdue has been told of as that. */
function tellOfUnread(turn: Turn, job: Job): void {
  const health = healthOf(job, turn.now, turn.zone);
  if (health === 'unready') {
    noteTold(job, turn.now);
    turn.effects.push({ type: 'trouble', job, health, isRecall: false });
    queueAlert(turn, job, 'warning', `Not ready: ${describeUnread(job)}`);
  }
  job.told = { at: turn.now, count: 1, ...job.told, ofUnread: true };
}

/** The clock may have been put right in a command, which cannot tell anyone. So it is told here. */
function tellOfEarlyStart(turn: Turn, job: Job): void {
  job.earlyStart = 'told';
  if (healthOf(job, turn.now, turn.zone) !== 'warning') return;
  turn.effects.push({ type: 'trouble', job, health: 'warning', isRecall: false });
  queueAlert(turn, job, 'warning', STARTED_EARLY);
}

/** Tells of the jobs that have turned overdue, and recalls the trouble that has lasted. */
export function tellOfTrouble(turn: Turn, situation: Situation): void {
  const { now, zone } = turn;
  for (const job of turn.store.queue.toTell(now)) {
    if (job.earlyStart === 'untold') tellOfEarlyStart(turn, job);
    if (tellsOfUnreadAt(job) <= now) tellOfUnread(turn, job);
    if ((nextTelling(job, overdueFrom(job, zone)) ?? Infinity) > now) {
      save(turn, job);
      continue;
    }
    const isNew = !job.overdueWarned && (overdueFrom(job, zone) ?? Infinity) <= now;
    const health = healthOf(job, now, zone);
    if (
      isNew &&
      health === 'overdue' &&
      !job.spec.overdue &&
      !job.sparedUntil &&
      isOnItsWay(job, situation)
    ) {
      job.sparedUntil = now + TIME_TO_CATCH_UP;
      save(turn, job);
      continue;
    }
    if (isNew) {
      job.overdueWarned = true;
      alertOfOverdue(turn, job, whyOverdue(job, turn, situation));
    }
    const isAskedFor = isNew && job.spec.overdue !== undefined;
    // That a failing job has no success is no news, unless its `overdue` asks for it.
    const isSilent =
      health === 'good' || (isNew && health === 'failing' && !isAskedFor && job.told !== undefined);
    if (!isSilent) {
      noteTold(job, now, !isNew);
      turn.effects.push({ type: 'trouble', job, health: isAskedFor ? 'overdue' : health, isRecall: !isNew });
    }
    if (health === 'good') job.told = undefined;
    save(turn, job);
  }
}

/** Records what a job lacks to work, or that it lacks nothing. One that used to work is worth a word at once. */
export function setUnready(turn: Turn, job: Job, unready: string | undefined): void {
  const before = healthOf(job, turn.now, turn.zone);
  job.unready = unready;
  const health = healthOf(job, turn.now, turn.zone);
  if (health === 'unready' && before !== health) {
    noteTold(job, turn.now);
    if (job.lastSuccessAt && !job.paused)
      turn.effects.push({ type: 'trouble', job, health, isRecall: false });
  }
  save(turn, job);
}

/** Works out the health of the jobs that an earlier format stored without it. */
export function rateMigratedJobs(turn: Turn): void {
  for (const job of turn.store.jobs.list({})) {
    if (job.failures || job.overdueWarned) noteTold(job, turn.now);
    try {
      save(turn, job);
    } catch (error) {
      if (isStoreError(error)) throw error;
      logError(`rating "${job.spec.name}"`, error);
    }
  }
  turn.store.setMeta('isUnrated', false);
}
