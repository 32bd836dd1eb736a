import { sameData } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import { millis } from '../../base/units.js';
import { isQuestion } from '../../kinds/remind/definition.js';
import {
  armOrBlock,
  childrenOf,
  edgeFrom,
  endIfDoomed,
  isAppendedTo,
  isFollower,
  parentsOf,
  repeats,
  reviveDescendants,
} from '../life/graph.js';
import { type Job, agendaOf, isFinished, roundOf } from '../life/job.js';
import { boundsOf } from '../life/calendar.js';
import { type Schedule, scheduleFrom } from '../life/least-gap.js';
import { spreadRepeats } from '../life/following.js';
import { awaitNextCause, withdrawQuestion } from '../life/round.js';
import { replan, save } from '../life/save.js';
import { refuseLinked } from '../life/linked.js';
import type { Incoming } from '../life/source.js';
import { firstOccurrence, nextCalendarOccurrence, occurrenceAfter } from '../life/timing.js';
import { transition } from '../life/transition.js';
import { type JobSpec, isByCalendar, leastGapOf, recurs } from '../spec.js';
import type { Turn } from '../turn.js';
import { notePause } from './pause.js';
import { pinTimes } from './pin.js';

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
  const { spec: old, paused: wasPaused } = job;
  const { finished: _forNewJobs, source: from, ...definition } = typed;
  const { spec, said, saidAt } = pinTimes(definition, turn, job, fromFile);
  const repeated = repeats(turn.store, job);
  // A file that still says what it said must not undo a pause or resume made since.
  const pauseChanged = fromFile && (spec.paused ?? false) !== (old.paused ?? false);
  const paused = pauseChanged ? (spec.paused ?? false) : fromFile ? job.paused : (spec.paused ?? job.paused);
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

  notePause(turn, job, paused);
  Object.assign(job, {
    spec,
    said,
    saidAt,
    source,
    fromFile: job.fromFile || fromFile,
    generation: job.generation + (changed ? 1 : 0),
  });
  turn.store.jobs.updateSpec(job);
  turn.effects.push({ type: 'defined', id: job.id });
  if (spec.name !== old.name) rename(turn, job, old.name);
  if (!sameData(spec.on, old.on) || (spec.on && wasPaused && !paused)) job.listensSince = turn.now;
  if (spec.overdue !== old.overdue) job.overdueWarned = undefined;
  if (!sameData([spec.needs, spec.whenUnknown], [old.needs, old.whenUnknown])) job.unread = undefined;
  if (parentsChanged) relink(turn, job, newParents);
  const isRepeating = repeats(turn.store, job);
  const timingChanged = TIMING_KEYS.some((key) => !sameData(spec[key], old[key])) || repeated !== isRepeating;
  if (job.state.is === 'asking' && !isQuestion(spec.remind)) withdrawQuestion(turn, job);

  if (isFinished(job)) {
    // A finished job runs again only if it is given a new time; a mended command alone waits for "run".
    const neverRan = job.last?.inherited && parentsChanged;
    if (timingChanged || neverRan || (isRepeating && !sameWork)) reopen(turn, job);
    else save(turn, job);
  } else if (parentsChanged && !roundOf(job)) {
    reopen(turn, job);
  } else if (timingChanged && job.state.is !== 'blocked') {
    // A follower's clock starts when its parents succeed.
    const schedule = isFollower(turn.store, job)
      ? { nextOccurrence: null }
      : scheduleAfterUpdate(turn, job, old);
    transition(job, { type: 'plan', gapFrom: undefined, covered: undefined, ...schedule });
    awaitNextCause(turn, job);
  } else if (spec.window !== old.window) {
    replan(turn, job);
  } else {
    save(turn, job);
  }
  if (repeated !== isRepeating) spreadRepeats(turn, job, isRepeating);
  return changed;
}

export function reopen(turn: Turn, job: Job): void {
  if (endIfDoomed(turn, job, parentsOf(turn.store, job))) return;
  if (job.last?.inherited) job.last = undefined;
  armOrBlock(turn, job);
  replan(turn, job);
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

function relink({ store }: Turn, job: Job, parents: Job[]): void {
  const old = store.edges.parents(job.id);
  const edges = parents.map(
    (parent) => old.find((edge) => edge.parent === parent.id) ?? edgeFrom(parent, job),
  );
  store.edges.setParents(job.id, edges);
}

function rename(turn: Turn, job: Job, oldName: string): void {
  const { name } = job.spec;
  if (turn.store.jobs.named(name).some((other) => other.id !== job.id)) {
    const message = `a job named "${name}" exists already`;
    throw badInput(message, [{ path: ['name'], message }]);
  }
  for (const child of childrenOf(turn.store, job)) {
    child.spec = {
      ...child.spec,
      after: child.spec.after?.map((parent) => (parent === oldName ? name : parent)),
    };
    turn.store.jobs.updateSpec(child);
    turn.effects.push({ type: 'changed', id: child.id });
  }
}
