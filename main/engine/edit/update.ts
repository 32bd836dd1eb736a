import { sameData } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import { millis } from '../../base/units.js';
import {
  armOrBlock,
  childrenOf,
  inheritedEnd,
  isFollower,
  parentsOf,
  reviveDescendants,
  spreadEnd,
} from '../life/graph.js';
import { type Edge, type Job, isFinished } from '../life/job.js';
import { firstSlot, nextCalendarSlot, slotAfter } from '../life/timing.js';
import { type JobSpec, hasOwnSchedule, isByCalendar } from '../spec.js';
import { type Turn, finish, replan, save } from '../turn.js';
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

export function edgeFrom(parent: Job, child: Job): Edge {
  const ready = parent.state === 'succeeded';
  return { parent: parent.id, child: child.id, ready, output: ready ? (parent.output ?? null) : undefined };
}

/**
 * Gives a job a new definition, keeping its id, history and timing. An attempt under way holds its own copy
 * of the old one. Returns whether anything changed.
 */
export function updateJob(turn: Turn, job: Job, typed: JobSpec, parents: Job[], fromFile: boolean): boolean {
  const { spec: old, paused: wasPaused } = job;
  const { spec, said } = pinTimes(typed, turn, job, fromFile);
  // A file that still says what it said must not undo a pause or resume made since.
  const pauseChanged = fromFile && (spec.paused ?? false) !== (old.paused ?? false);
  const paused = pauseChanged ? (spec.paused ?? false) : fromFile ? job.paused : (spec.paused ?? job.paused);
  const sameWork = sameData({ ...old, paused: undefined }, { ...spec, paused: undefined });
  const parentsChanged = !sameData(
    parentsOf(turn.store, job).flatMap((parent) => (parent.spec.name === old.name ? [] : parent.id)),
    parents.map((parent) => parent.id),
  );
  const changed = !sameWork || parentsChanged || paused !== job.paused;
  if (!changed && !pauseChanged && sameData(said, job.said)) return false;

  Object.assign(job, {
    spec,
    said,
    paused,
    fromFile: job.fromFile || fromFile,
    generation: job.generation + (changed ? 1 : 0),
  });
  turn.store.jobs.updateSpec(job);
  turn.effects.push({ type: 'defined', id: job.id });
  if (spec.name !== old.name) rename(turn, job, old.name);
  if (!sameData(spec.on, old.on) || (spec.on && wasPaused && !paused)) job.listensSince = turn.now;
  if (spec.overdue !== old.overdue) job.overdueWarned = undefined;
  if (parentsChanged) relink(turn, job, parents);
  const repeated = job.repeats;
  job.repeats = hasOwnSchedule(spec) || parents.some((parent) => parent.repeats);

  const timingChanged = TIMING_KEYS.some((key) => !sameData(spec[key], old[key])) || repeated !== job.repeats;
  if (isFinished(job.state)) {
    // A finished job runs again only if it is given a new time; a mended command alone waits for "run".
    const neverRan = job.last?.spread && parentsChanged;
    if (timingChanged || neverRan || (job.repeats && !sameWork)) reopen(turn, job, parents);
    else save(turn, job);
  } else if (parentsChanged && job.state !== 'running' && !job.round) {
    reopen(turn, job, parents);
  } else if (timingChanged && job.state !== 'blocked') {
    job.slot = slotAfterUpdate(turn, job);
    if (job.state === 'enqueued' && !job.round && isFollower(job)) armOrBlock(turn, job);
    replan(turn, job);
  } else if (spec.window !== old.window) {
    replan(turn, job);
  } else {
    save(turn, job);
  }
  if (repeated !== job.repeats) spreadRepeats(turn, job);
  return changed;
}

function reopen(turn: Turn, job: Job, parents: Job[]): void {
  const doomed = parents.find((parent) => parent.state === 'failed' || parent.state === 'cancelled');
  if (doomed) {
    const result = doomed.state === 'failed' ? 'failed' : 'cancelled';
    finish(turn, job, inheritedEnd(doomed, result));
    return spreadEnd(turn, job, result);
  }
  if (job.last?.spread) job.last = undefined;
  armOrBlock(turn, job);
  replan(turn, job);
  reviveDescendants(turn, job);
}

/** The new schedule, counted from the old beginning. */
function slotAfterUpdate({ now, zone }: Turn, job: Job): number | null {
  const { spec, lastStart } = job;
  if (isByCalendar(spec) || (spec.every && (spec.at ?? spec.from))) return nextCalendarSlot(job, now, zone);
  if (spec.at) return firstSlot(spec, now, zone);
  const first = firstSlot(spec, job.anchor, zone);
  if (!spec.every) return job.round ? null : first;
  if (first === null || lastStart === undefined) return first;
  return slotAfter(job, Math.max(first, now, lastStart + millis(spec.every) / 2) - 1, zone);
}

function relink({ store }: Turn, job: Job, parents: Job[]): void {
  const old = store.edges.parents(job.id);
  const appendedTo = old.filter((edge) => store.jobs.get(edge.parent)?.spec.name === job.spec.name);
  const edges = parents.map(
    (parent) => old.find((edge) => edge.parent === parent.id) ?? edgeFrom(parent, job),
  );
  store.edges.setParents(job.id, [...appendedTo.filter((edge) => edge.parent !== job.id), ...edges]);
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

/** Descendants follow a job that now repeats, and stop following one that no longer does. */
function spreadRepeats(turn: Turn, origin: Job): void {
  const changed = [origin];
  for (const parent of changed) {
    for (const child of childrenOf(turn.store, parent)) {
      const repeats =
        hasOwnSchedule(child.spec) || parentsOf(turn.store, child).some((other) => other.repeats);
      if (repeats === child.repeats) continue;
      child.repeats = repeats;
      if (repeats && child.state === 'succeeded') {
        for (const edge of turn.store.edges.parents(child.id)) {
          if (edge.parent === parent.id) turn.store.edges.update({ ...edge, ready: false });
        }
        child.state = 'blocked';
      }
      save(turn, child);
      changed.push(child);
    }
  }
}
