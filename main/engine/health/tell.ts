import { isStoreError } from '../../base/errors.js';
import { logError } from '../../base/own-log.js';
import { type Problem, keyOfProblem } from '../../catalog/problems.js';
import { checkNeeds, holdsStart } from '../dispatch/needs.js';
import { checkGate, type Situation } from '../dispatch/obstacle.js';
import { reasonOf } from '../dispatch/reason.js';
import { changeJob } from '../life/change.js';
import type { Draft, Job } from '../life/job.js';
import { gateOf } from '../life/place.js';
import { WAITS } from '../life/wait-words.js';
import type { Turn } from '../turn.js';
import { alertOfOverdue, queueAlert } from './alerts.js';
import { TIME_TO_CATCH_UP, isOnItsWay } from './catching-up.js';
import { type StoredProblem, firstFoundBy, foundBy, untoldBy, withProblems } from './record.js';
import {
  TROUBLES,
  hasFailed,
  healthOf,
  nextTelling,
  noteTold,
  overdueFrom,
  setHealth,
  tellsOfOverdueAt,
  tellsOfUnreadAt,
} from './rule.js';
import { setStatus } from '../destinations/due.js';
import { destinationsOf, hasDestinations, servedAlone } from '../destinations/list.js';
import { awaitingAlone } from '../destinations/standing.js';

/** In fixed words. The job's reason names paths, hosts and networks, and quotes what a `check` has printed. */
function summaryOfWait({ store }: Turn, job: Job, { held, signals }: Situation): string {
  const { is } = job.state;
  if (is === 'running') return 'It is still running';
  if (is === 'retrying' || is === 'failed') return 'Its last attempt failed';
  if (is === 'asking') return 'It is waiting for your answer';
  if (is === 'blocked') return 'It is waiting for another job';
  if (held) return 'All jobs are paused';
  // Just after a start, a disk or a path has yet to be looked at.
  const checks = checkGate(gateOf(store, job), signals);
  const unmet = checks.find(({ status }) => status === 'unmet') ?? checks.find(holdsStart);
  return unmet ? `It is ${WAITS[unmet.need]}` : 'It has yet to start';
}

function whyOverdue(job: Job, turn: Turn, situation: Situation) {
  const summary = summaryOfWait(turn, job, situation);
  if (job.state.is === 'running') return { summary, reason: summary };
  const scene = { ...turn, situation, scheduling: true, attemptOf: () => undefined };
  return {
    summary,
    reason: reasonOf(job, scene, checkNeeds(gateOf(turn.store, job).needs, situation.signals)),
  };
}

/** Tells of a problem that no run tells of. A job that is worse off has been told of as that. */
function tellOnce(turn: Turn, job: Draft, problem: StoredProblem, alert: string): void {
  const health = healthOf(job, turn.now, turn.zone);
  setHealth(job, { toldCodes: [...(job.health.toldCodes ?? []), problem.code] });
  if (health === 'unready' || (problem.finder === 'signals' && !job.health.told)) noteTold(job, turn.now);
  if (health !== TROUBLES[problem.finder]) return;
  turn.effects.push({ type: 'trouble', job, health, isRecall: false });
  queueAlert(turn, job, 'warning', alert);
}

function tellOfOverdueDestinations(turn: Turn, job: Draft, situation: Situation): void {
  const { now, zone } = turn;
  for (const destination of destinationsOf(job.spec)) {
    const alone = servedAlone(job, destination);
    if (tellsOfOverdueAt(alone, overdueFrom(alone, zone)) > now) continue;
    const awaiting = awaitingAlone(job, destination, now);
    if (!alone.spec.overdue && !alone.health.sparedUntil && isOnItsWay(turn.store, awaiting, situation)) {
      setStatus(job, destination.key, { sparedUntil: now + TIME_TO_CATCH_UP });
      continue;
    }
    setStatus(job, destination.key, { isOverdueTold: true });
    alertOfOverdue(turn, job, whyOverdue(awaiting, turn, situation), destination);
    // That one which is failing has no success is no news.
    if (hasFailed(alone) && !alone.spec.overdue) continue;
    noteTold(job, now);
    turn.effects.push({ type: 'trouble', job, health: 'overdue', isRecall: false });
  }
}

function tellOfOverdueOrRecall(turn: Turn, job: Draft, situation: Situation): void {
  const { now, zone } = turn;
  const { isOverdueTold, sparedUntil, told } = job.health;
  const isNew = !hasDestinations(job.spec) && !isOverdueTold && (overdueFrom(job, zone) ?? Infinity) <= now;
  const health = healthOf(job, now, zone);
  if (
    isNew &&
    health === 'overdue' &&
    !job.spec.overdue &&
    !sparedUntil &&
    isOnItsWay(turn.store, job, situation)
  )
    return setHealth(job, { sparedUntil: now + TIME_TO_CATCH_UP });
  if (isNew) {
    setHealth(job, { isOverdueTold: true });
    alertOfOverdue(turn, job, whyOverdue(job, turn, situation));
  }
  if (health === 'good') return setHealth(job, { told: undefined });
  const isAskedFor = isNew && job.spec.overdue !== undefined;
  // That a failing job has no success is no news, unless its `overdue` asks for it.
  if (isNew && health === 'failing' && !isAskedFor && told) return;
  noteTold(job, now, !isNew);
  turn.effects.push({ type: 'trouble', job, health: isAskedFor ? 'overdue' : health, isRecall: !isNew });
}

/** Tells of the jobs that have turned overdue, and recalls the trouble that has lasted. */
export function tellOfTrouble(turn: Turn, situation: Situation): void {
  const { now, zone } = turn;
  for (const stored of turn.store.queue.toTell(now)) {
    changeJob(turn, stored, (job) => {
      // The clock may have been put right in a command, which cannot tell anyone.
      const early = untoldBy(job.health, 'clock');
      if (early) tellOnce(turn, job, early, early.summary);
      const unread = firstFoundBy(job.health, 'signals');
      if (unread && tellsOfUnreadAt(job) <= now) tellOnce(turn, job, unread, `Not ready: ${unread.summary}`);
      tellOfOverdueDestinations(turn, job, situation);
      if ((nextTelling(job, overdueFrom(job, zone), zone) ?? Infinity) <= now)
        tellOfOverdueOrRecall(turn, job, situation);
    });
  }
}

/** Records all that a job lacks to work. Where it used to work, each new lack is worth a word at once. */
export function setLacks(turn: Turn, stored: Job, lacks: Problem[]): void {
  const known = foundBy(stored.health, 'readiness').map(keyOfProblem);
  changeJob(turn, stored, (job) => {
    job.health = withProblems(job.health, 'readiness', lacks, turn.now);
    const health = healthOf(job, turn.now, turn.zone);
    if (health !== 'unready' || lacks.every((lack) => known.includes(keyOfProblem(lack)))) return;
    noteTold(job, turn.now);
    if (job.lastSuccessAt && !job.paused)
      turn.effects.push({ type: 'trouble', job, health, isRecall: false });
  });
}

/** Works out what follows for the jobs that an earlier format has stored. */
export function rateMigratedJobs(turn: Turn): void {
  for (const stored of turn.store.jobs.list({})) {
    try {
      changeJob(turn, stored, (job) => {
        const { failures, isOverdueTold, told } = job.health;
        if ((failures || isOverdueTold) && !told) noteTold(job, turn.now);
      });
    } catch (error) {
      if (isStoreError(error)) throw error;
      logError(`rating "${stored.spec.name}"`, error);
    }
  }
  turn.store.setMeta('isUnrated', false);
}
