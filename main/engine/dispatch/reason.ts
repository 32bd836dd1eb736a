import { describeTime, listed, plural } from '../../base/units.js';
import { NEEDS } from '../../catalog/needs/index.js';
import { describeTrigger } from '../../catalog/triggers/index.js';
import { traitsOf } from '../../kinds/index.js';
import { usualStart } from '../habits/usual-start.js';
import { repeats } from '../life/graph.js';
import { waitingMessages } from '../life/inbox.js';
import { agendaOf, isActive, isFinished, isForced, isManual, type Job, readyOf } from '../life/job.js';
import { type Gate, branchesOf, catchUpGateOf, conditionsOf, gateOf } from '../life/place.js';
import { type State, isEnqueued, publicState } from '../life/state.js';
import {
  givesWayAt,
  isPastUntil,
  nextRunOf,
  nextWindow,
  retryLimit,
  snoozedUntilOf,
} from '../life/timing.js';
import type { Attempt } from '../run/attempt.js';
import type { Store } from '../tables.js';
import { type NeedCheck, checkNeeds, holdsStart } from './needs.js';
import { comesTooLate, startFor } from './next-start.js';
import { type Situation, obstacleAt, overlapOf } from './obstacle.js';
import { overrideList } from './overrides.js';
import { unservedOf } from '../destinations/due.js';
import { type JobDestination } from '../destinations/list.js';
import { awaitingAlone } from '../destinations/standing.js';
import { type ActiveRun, slotHolders } from './slots.js';
import { latestStartOf } from '../life/max-late.js';
import { firstInLine, waitsInLine } from '../life/queue-items.js';

/* Why a job is not running, in plain words. */

export interface Scene {
  store: Store;
  now: number;
  zone: string;
  situation: Situation;
  /** False where no scheduler is running, and a command only has the store open. */
  scheduling: boolean;
  /** Why nothing can start, while the store cannot be written. */
  fault?: string | null;
  attemptOf(job: Job): Attempt | undefined;
}

const withCause = (words: string, cause: string | undefined): string =>
  cause ? `${words}: ${cause}` : words;
/** A recipe's `mounted` and the `disks` that a backup implies are mostly of one disk. */
const describeWants = (checks: NeedCheck[]): string =>
  checks
    .filter(({ need }) => need !== 'disks' || !checks.some((other) => other.need === 'mounted'))
    .map(({ wants, detail }) => `${wants} (${detail})`)
    .join(' and ');
const waitingFor = (checks: NeedCheck[]): string => `Waiting for ${describeWants(checks)}`;

const isDue = (job: Job, now: number): boolean =>
  Boolean(readyOf(job)) || (nextWindow(job)?.ends ?? Infinity) <= now;

/** A follower outlasts its parent, and goes on if that is taken up again. */
const PARENT_ENDS: Partial<Record<State['is'], string>> = {
  succeeded: 'whose schedule has ended',
  failed: 'which has failed',
  cancelled: 'which was cancelled',
  retired: 'which is retired',
};

function blockedReason(job: Job, { store }: Scene): string {
  const waits = store.edges.parents(job.id).filter((edge) => !edge.ready);
  const parents = waits.slice(0, 3).map((edge) => store.jobs.get(edge.parent));
  for (const parent of parents) {
    const end = parent && PARENT_ENDS[parent.state.is];
    if (end) return `Runs only after "${parent.spec.name}", ${end}`;
  }
  const more = waits.length > parents.length ? ` and ${waits.length - parents.length} more` : '';
  const names = parents.map((parent) => `"${parent?.spec.name}"`).join(', ') + more;
  const needsNews =
    !more && parents.every((parent) => parent && repeats(store, parent) && traitsOf(parent.spec).bringsNews);
  return needsNews ? `Waiting for news from ${names}` : `Waiting for ${names} to succeed`;
}

/** An attempt keeps the definition that it began with, and its job may have been renamed since. */
const currentName = ({ jobId, spec }: ActiveRun, store: Store): string =>
  store.jobs.get(jobId)?.spec.name ?? spec.name;

function inSlots({ passes }: Gate, { situation: { active, concurrency }, store }: Scene): string {
  const names = slotHolders(active, concurrency, passes).map((one) => `"${currentName(one, store)}"`);
  return listed(names.length > 4 ? [...names.slice(0, 3), `${names.length - 3} more`] : names, 'and');
}

function runningReason(
  { stopReason, hook, needWatch }: Attempt,
  { situation: { signals }, now }: Scene,
): string {
  const { missing, needs, isFrozen, frozenUntil } = needWatch;
  const lacking = missing.size ? checkNeeds(needs, signals).find(({ need }) => missing.has(need)) : undefined;
  const limit = frozenUntil === undefined ? '' : `; stops ${onDayAt(frozenUntil, now)} without that`;
  if (isFrozen && lacking) return `Paused, waiting for ${lacking.wants} (${lacking.detail})${limit}`;
  if (hook) return `Running its ${hook} hook`;
  if (stopReason === 'crash') return 'Waiting for what is left of its last run to stop';
  if (stopReason) return `Stopping (${stopReason})`;
  return lacking
    ? `Running, but ${needWatch.pauses ? 'pauses' : 'stops'} soon without ${lacking.wants} (${lacking.detail})`
    : 'Running';
}

/** "at 19:00", "on Friday at 19:00" or "on 4 Jan 2027 at 19:00". */
function onDayAt(time: number, now: number): string {
  const [, day = '', clock] = /^(.*) (\S+)$/.exec(describeTime(time, now)) ?? [];
  if (day === 'at') return `at ${clock}`;
  return `on ${day.length > 3 ? day : new Date(time).toLocaleDateString('en', { weekday: 'long' })} at ${clock}`;
}

function preferringReason(job: Job, gate: Gate, { situation, now }: Scene): string {
  const wanted = checkNeeds(gate.prefers, situation.signals)
    .filter(holdsStart)
    .map(({ wants }) => wants);
  return `Would rather wait for ${wanted.join(' and ')}; runs anyway ${onDayAt(givesWayAt(job) ?? now, now)}`;
}

function habitNote(gate: Gate, { store, now, zone }: Scene): string {
  const time = usualStart(store, conditionsOf(gate), now, zone);
  return time === undefined ? '' : `; usually possible around ${describeTime(time, now).slice(-5)}`;
}

function needsReason(gate: Gate, scene: Scene): string {
  const lacking = (needs: Gate['needs']) => checkNeeds(needs, scene.situation.signals).filter(holdsStart);
  const shared = lacking(gate.needs);
  if (shared.length) return waitingFor(shared) + habitNote(gate, scene);
  const ways = branchesOf(gate).map(({ destination }) => describeWants(lacking(destination)));
  return `Waiting for ${[...new Set(ways)].join(', or ')}`;
}

function readyReason(job: Job, scene: Scene): string {
  const { situation, scheduling, fault, store } = scene;
  if (fault) return 'Due, but it cannot start';
  const gate = gateOf(store, job);
  switch (obstacleAt(gate, situation)) {
    case 'held':
      return 'All jobs are paused';
    case 'needs':
      return needsReason(gate, scene);
    case 'prefers':
      return preferringReason(job, gate, scene) + habitNote(gate, scene);
    case 'settling':
      return 'Waiting for the network to be up for 10 s';
    case 'queue': {
      const ahead = situation.active.find(({ spec }) => spec.queue === gate.queue);
      return `Waiting for "${ahead && currentName(ahead, store)}" in the queue "${gate.queue}"`;
    }
    case 'slot':
      return `Waiting for a free slot (${inSlots(gate, scene)} running)`;
    case null: {
      if (!scheduling) return 'Due, but Lull is not running; start it with "lull open"';
      const overlap = overlapOf(job, situation);
      if (!overlap) return 'Starting';
      const name = currentName(overlap, store);
      return name === job.spec.name
        ? 'Waiting for its last run to stop'
        : `Waiting for "${name}" to end the run that it began under this name`;
    }
  }
}

const lineReason = (job: Job, { store }: Scene): string =>
  `Waiting for its turn in the queue "${job.spec.queue}", which is at "${firstInLine(store, job)?.spec.name}"`;

function dueReason(job: Job, scene: Scene): string {
  const latest = latestStartOf(job, scene);
  if (latest < scene.now) return 'Too late for its "maxLate", so this run is skipped';
  const reason = readyReason(job, scene);
  return latest === Infinity ? reason : `${reason}; too late ${onDayAt(latest, scene.now)}`;
}

function enqueuedReason(job: Job, scene: Scene, checks: NeedCheck[]): string {
  const { now, situation } = scene;
  const { state } = job;
  const isSnoozed = snoozedUntilOf(job, now) !== undefined && nextWindow(job) !== null;
  if (state.is === 'asking' && !isDue(job, now) && !isSnoozed) return 'Waiting for your answer';
  if (job.paused && !isManual(job)) return 'Paused';
  if (waitsInLine(scene.store, job) && !situation.held) return lineReason(job, scene);
  if (isDue(job, now)) return dueReason(job, scene);
  if (situation.held) return 'All jobs are paused';
  const window = nextWindow(job);
  if (!window && !job.spec.on && unservedOf(job).length) return 'Not done yet';
  if (!window && (!job.spec.on || isPastUntil(job, now, scene.zone))) return 'Its schedule has ended';
  if (!window) return `Waiting for ${(job.spec.on ?? []).map(describeTrigger).join(' or ')}`;
  if (comesTooLate(job, window.ends, now, scene.zone)) return 'It cannot start again before its "until"';
  if (isSnoozed && agendaOf(job).snooze?.isOwn)
    return `Next run ${describeTime(window.ends, now)}, as its last run has asked`;
  if (isSnoozed) return `Snoozed until ${describeTime(window.ends, now).replace(/^at /, '')}`;
  const when = describeTime(startFor(job, window.ends, now, scene.zone), now);
  if (state.is === 'retrying' && state.round.isAtNamedTime) {
    const displaces = (state.agenda.nextOccurrence ?? Infinity) < state.round.dueAt;
    const instead = displaces ? ', in place of the runs before then' : '';
    return withCause(`Tries again ${when}, as it has asked${instead}`, state.message);
  }
  if (state.is === 'retrying')
    return withCause(`Retry ${state.round.retries} of ${retryLimit(job.spec.retry)} ${when}`, state.message);
  const next = `${repeats(scene.store, job) ? 'Next run' : 'Runs'} ${when}`;
  // Power and network are always known; the other needs are read only once a job is due.
  const known = (isForced(job) ? [] : checks).filter(
    ({ need }) => NEEDS[need].signal === 'power' || NEEDS[need].signal === 'network',
  );
  const unmet = known.find(({ status }) => status === 'unmet');
  return unmet ? `${next}, given ${unmet.wants} (${unmet.detail})` : next;
}

function stateReason(job: Job, scene: Scene, checks: NeedCheck[]): string {
  switch (publicState(job.state)) {
    case 'running': {
      const attempt = scene.attemptOf(job);
      if (!attempt) return 'Cut off; it is settled when Lull next starts';
      return runningReason(attempt, scene) + (job.paused ? '; pausing the job does not end this run' : '');
    }
    case 'blocked':
      return job.paused ? 'Paused' : blockedReason(job, scene);
    case 'enqueued':
      return enqueuedReason(job, scene, checks);
    case 'succeeded':
      return withCause(
        `Succeeded ${describeTime(job.last?.at ?? scene.now, scene.now)}${job.last?.warning ? ', with a warning' : ''}`,
        job.last?.warning,
      );
    case 'failed':
      return withCause('Failed', job.last?.message);
    case 'cancelled':
      return withCause(job.state.is === 'retired' ? 'Retired' : 'Cancelled', job.last?.message);
  }
}

/** Whether a scheduler would take it further, if one were running. */
export function awaitsScheduler(job: Job, scene: Scene): boolean {
  const { store, scheduling, situation, now } = scene;
  if (scheduling) return false;
  if (job.state.is === 'running') return true;
  if (job.paused && !isManual(job)) return false;
  if (!isEnqueued(job.state)) return job.state.is === 'blocked';
  const ahead = waitsInLine(store, job) ? firstInLine(store, job) : undefined;
  if (ahead) return awaitsScheduler(ahead, scene);
  const gate = isDue(job, now) ? gateOf(store, job) : catchUpGateOf(store, job, now);
  return gate !== undefined && obstacleAt(gate, situation) === null;
}

/** An override is easily forgotten, so each reason that rests on one says so. */
function overrideNote(checks: NeedCheck[], { store, now }: Scene): string {
  const affects = (signal: string) =>
    checks.some(({ need }) => need === signal || NEEDS[need].signal === signal);
  const notes = (checks.length ? overrideList(store, now) : [])
    .filter(({ signal }) => affects(signal))
    .map(({ signal, until }) =>
      until ? `${signal} until ${describeTime(until, now).replace(/^at /, '')}` : signal,
    );
  return notes.length ? `; you have overridden ${listed(notes, 'and')}` : '';
}

/** For a job that waits for a trigger or a parent, which would not start it before then. */
function snoozeNote(job: Job, { now }: Scene): string {
  const until = job.paused || nextRunOf(job) !== null ? undefined : snoozedUntilOf(job, now);
  return until ? `; snoozed until ${describeTime(until, now).replace(/^at /, '')}` : '';
}

/** What one of a job's several destinations is doing, or waits for. */
export function reasonOfDestination(job: Job, destination: JobDestination, scene: Scene): string {
  const attempt = scene.attemptOf(job);
  if (attempt?.serving?.underWay.has(destination.key)) return runningReason(attempt, scene);
  const alone = awaitingAlone(job, destination, scene.now);
  // It joins a run that is under way, and so waits for no slot.
  const situation = attempt ? { ...scene.situation, active: [] } : scene.situation;
  return stateReason(
    alone,
    { ...scene, situation },
    checkNeeds(gateOf(scene.store, alone).needs, situation.signals),
  );
}

/** Names the destinations that are behind, of a job that is not waiting for them itself. */
function destinationNote(job: Job, scene: Scene): string {
  if (job.paused || scene.situation.held || (isEnqueued(job.state) && isDue(job, scene.now))) return '';
  const underWay = scene.attemptOf(job)?.serving?.underWay;
  return unservedOf(job)
    .filter(({ key }) => !underWay?.has(key))
    .map(
      (one) =>
        `; ${one.name}: ${reasonOfDestination(job, one, scene).replace(/^./, (first) => first.toLowerCase())}`,
    )
    .join('');
}

export function reasonOf(job: Job, scene: Scene, checks: NeedCheck[]): string {
  const reason =
    stateReason(job, scene, checks) +
    snoozeNote(job, scene) +
    destinationNote(job, scene) +
    (job.inbox ? `; ${plural(waitingMessages(job), 'message')} waiting` : '') +
    (scene.fault && !isFinished(job) ? `; ${scene.fault}` : '');
  if (!isActive(job)) return reason;
  const unknown = checks.flatMap(({ need, status }) =>
    status === 'unknown' ? (NEEDS[need].signalName ?? (readyOf(job) ? need : [])) : [],
  );
  const note = reason === 'Paused' ? '' : overrideNote(checks, scene);
  return (unknown.length ? `${reason} (${unknown.join(', ')} unknown)` : reason) + note;
}
