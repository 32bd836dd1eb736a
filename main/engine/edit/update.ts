import { sameData } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import { millis } from '../../base/units.js';
import { isQuestion } from '../../kinds/index.js';
import { withProblems } from '../health/record.js';
import { setHealth } from '../health/rule.js';
import { boundsOf } from '../life/calendar.js';
import { changeJob } from '../life/change.js';
import { spreadRepeats } from '../life/following.js';
import { childrenOf, edgeFrom, isAppendedTo, isFollower, parentsOf, repeats } from '../life/graph.js';
import { type Draft, type Job, agendaOf, isActive, isFinished, roundOf } from '../life/job.js';
import { type Schedule, scheduleFrom } from '../life/least-gap.js';
import { refuseLinked } from '../life/linked.js';
import { awaitNextCause, withdrawQuestion } from '../life/round.js';
import type { Incoming } from '../life/source.js';
import { armOrBlock, endIfDoomed, reviveDescendants } from '../life/spread.js';
import { firstOccurrence, nextCalendarOccurrence, occurrenceAfter } from '../life/timing.js';
import { transition } from '../life/transition.js';
import { type JobSpec, hasOwnSchedule, isByCalendar, leastGapOf, recurs } from '../spec.js';
import type { Turn } from '../turn.js';
import { notePause } from './pause.js';
import { pinTimes } from './pin.js';
import { awaitRetry } from './resolve.js';
import { followDestinations, withNeedsInPlace } from '../destinations/update.js';

const TIMING_KEYS = [
  'delay',
  'at',
  'every',
  'flex',
  'cron',
  'timezone',
  'days',
  'calendar',
  'from',
  'until',
  'jitter',
] as const;

const idsOf = (jobs: Job[]): number[] => jobs.map(({ id }) => id);

/**
 * Gives a job a new definition, keeping its id, history and timing. An attempt under way holds its own copy
 * of the old one. Returns whether anything changed.
 */
export function updateJob(turn: Turn, job: Job, typed: Incoming, parents: Job[], fromFile: boolean): boolean {
  const { spec: old } = job;
  const { finished: _forNewJobs, source: from, ...definition } = typed;
  const { spec, said, saidAt } = pinTimes(
    fromFile ? definition : withNeedsInPlace(definition, old),
    turn,
    job,
    fromFile,
  );
  const repeated = repeats(turn.store, job);
  // A file that still says what it said must not undo a pause or resume made since.
  const pauseChanged = fromFile && (spec.paused ?? false) !== (old.paused ?? false);
  let paused = fromFile ? job.paused : (spec.paused ?? job.paused);
  if (pauseChanged) paused = spec.paused ?? false;
  const sameWork = sameData({ ...old, paused: undefined }, { ...spec, paused: undefined });
  const oldParents = parentsOf(turn.store, job);
  const appendedTo = oldParents.filter((parent) => isAppendedTo(old, parent));
  const newParents = [
    ...appendedTo,
    ...parents.filter(({ id }) => !appendedTo.some((other) => other.id === id)),
  ];
  const parentsChanged = !sameData(idsOf(oldParents), idsOf(newParents));
  const changed = !sameWork || parentsChanged || paused !== job.paused;
  const source = from ?? (job.source && !sameWork ? { ...job.source, isEdited: true } : job.source);
  if (!from && !sameWork) refuseLinked(turn.store, job, 'change');
  if (!changed && !pauseChanged && sameData(said, job.said) && sameData(source, job.source)) return false;

  if (spec.name !== old.name) refuseTakenName(turn, job, spec.name);
  const isRepeating =
    hasOwnSchedule(spec) || newParents.some((parent) => spec.after && repeats(turn.store, parent));
  const timingChanged = TIMING_KEYS.some((key) => !sameData(spec[key], old[key])) || repeated !== isRepeating;
  let startsOver = false;
  changeJob(turn, job, (draft) => {
    Object.assign(draft, { spec, said, saidAt, source, fromFile: job.fromFile || fromFile });
    if (changed) draft.generation += 1;
    if (isRepeating || spec.queue === undefined) draft.position = undefined;
    notePause(turn, draft, paused);
    forgetWhatWasEdited(turn, draft, old);
    if (!sameWork) awaitRetry(draft, 'the job has been changed', ({ remedy }) => remedy === 'edit');
    if (parentsChanged) setParents(turn, job, newParents);
    if (job.state.is === 'asking' && !isQuestion(spec)) withdrawQuestion(turn, draft);
    // A finished job runs again only if it is given a new time; a mended command alone waits for "run".
    const neverRan = job.last?.inherited === true && parentsChanged;
    startsOver = isFinished(job)
      ? timingChanged || neverRan || (isRepeating && !sameWork)
      : parentsChanged && !roundOf(job);
    if (!startsOver && timingChanged && isActive(job)) reschedule(turn, draft, old);
  });
  if (spec.name !== old.name) renameInChildren(turn, job, old.name);
  if (startsOver) reopen(turn, job);
  if (repeated !== isRepeating) spreadRepeats(turn, job, isRepeating);
  return changed;
}

/** Drops what was found out under the old definition, and does not hold for the new. */
function forgetWhatWasEdited({ now }: Turn, job: Draft, old: JobSpec): void {
  const { spec } = job;
  followDestinations(job, old, now);
  if (!sameData(spec.on, old.on)) job.listensSince = now;
  if (spec.overdue !== old.overdue) setHealth(job, { isOverdueTold: undefined });
  if (!sameData([spec.needs, spec.whenUnknown], [old.needs, old.whenUnknown]))
    job.health = withProblems(job.health, 'signals', [], now);
}

function reschedule(turn: Turn, job: Draft, old: JobSpec): void {
  // A follower's clock starts when its parents succeed.
  const schedule = isFollower(turn.store, job)
    ? { nextOccurrence: null }
    : scheduleAfterUpdate(turn, job, old);
  transition(job, { type: 'plan', gapFrom: undefined, covered: undefined, ...schedule });
  awaitNextCause(turn, job);
}

export function reopen(turn: Turn, job: Job): void {
  if (endIfDoomed(turn, job, parentsOf(turn.store, job))) return;
  changeJob(turn, job, (draft) => {
    if (job.last?.inherited) draft.last = undefined;
    armOrBlock(turn, draft);
  });
  reviveDescendants(turn, job);
}

/** Whether a run is waiting, and the new definition lets the job run by now. */
function keepsWaitingRun({ now, zone }: Turn, job: Job): boolean {
  const { spec } = job;
  const begins = Math.max(boundsOf(spec, zone)[0], job.anchor + millis(spec.delay));
  return recurs(spec) && (agendaOf(job).nextOccurrence ?? Infinity) <= now && begins <= now;
}

/** The new schedule, counted from the old beginning. It takes over after a run that is waiting. */
function scheduleAfterUpdate(turn: Turn, job: Job, old: JobSpec): Schedule {
  const { now, zone } = turn;
  const { spec, lastStart } = job;
  const { nextOccurrence, gapFrom } = agendaOf(job);
  // A longer period does not put that run off.
  const longerBy = Math.max(0, leastGapOf(spec) - leastGapOf(old));
  if (keepsWaitingRun(turn, job)) return { nextOccurrence, gapFrom: gapFrom && gapFrom - longerBy };
  if (isByCalendar(spec) || (spec.every && (spec.at ?? spec.from)))
    return { nextOccurrence: nextCalendarOccurrence(job, now, zone) };
  if (spec.at) return { nextOccurrence: firstOccurrence(spec, now, zone) };
  const first = firstOccurrence(spec, job.anchor, zone);
  if (!spec.every) return { nextOccurrence: roundOf(job) ? null : first };
  if (first === null || lastStart === undefined) return { nextOccurrence: first };
  const next = occurrenceAfter(job, Math.max(first, now, lastStart + 1) - 1, zone);
  return scheduleFrom(job, next, gapFrom ?? (job.last?.result === 'succeeded' ? lastStart : undefined), zone);
}

function setParents({ store }: Turn, job: Job, parents: Job[]): void {
  const old = store.edges.parents(job.id);
  const edges = parents.map(
    (parent) => old.find((edge) => edge.parent === parent.id) ?? edgeFrom(parent, job),
  );
  store.edges.setParents(job.id, edges);
}

function refuseTakenName({ store }: Turn, job: Job, name: string): void {
  if (store.jobs.named(name).every((other) => other.id === job.id)) return;
  const message = `a job named "${name}" exists already`;
  throw badInput(message, [{ path: ['name'], message }]);
}

function renameInChildren(turn: Turn, job: Job, oldName: string): void {
  for (const child of childrenOf(turn.store, job)) {
    const after = child.spec.after?.map((parent) => (parent === oldName ? job.spec.name : parent));
    changeJob(turn, child, (draft) => {
      draft.spec = { ...child.spec, after };
    });
  }
}
