import { sameData } from '../base/data.js';
import { badInput, messageOf } from '../base/errors.js';
import { parseDuration } from '../base/units.js';
import type { Publisher, Selection } from '../contract/methods.js';
import { presenter } from '../views/present.js';
import {
  type Job,
  type Turn,
  agendaOf,
  answer,
  cancel,
  cancelRun,
  emitEvent,
  endSnooze,
  heldBackAmong,
  isFinished,
  isShownReminder,
  linkOf,
  nextRunOf,
  postpone,
  pruneNow,
  reachedByCancel,
  removeJobs,
  removeUndoably,
  repeats,
  restore,
  runTogether,
  setPaused,
  skipNext,
  snooze,
  snoozedUntilOf,
} from '../engine/index.js';
import { instantNamed, parseAt } from '../time/date-words.js';
import { readDuration } from '../time/duration-words.js';
import { parseTimeOfDay } from '../time/times.js';
import type { Trash } from './trash.js';
import type { Handlers } from './handler.js';
import { type Viewer, currentViews, findJob, select } from './lookup.js';
import type { StoreFile } from '../store/store-file.js';

/** What an action may change. A snooze that ends before the job is due anyway changes nothing. */
const standingOf = (job: Job, now: number) => ({
  paused: job.paused,
  inbox: job.inbox,
  state: { ...job.state, agenda: { ...agendaOf(job), snooze: snoozedUntilOf(job, now) } },
});

/** Changes each selected job in one turn, and counts those that differ. A change may reach other jobs, so each is read afresh. */
async function change(parts: Viewer, pick: (turn: Turn) => Job[], apply: (turn: Turn, job: Job) => void) {
  const { jobs, changed } = await parts.engine.submit((turn) => {
    const { store, now } = turn;
    const picked = pick(turn);
    for (const { id } of picked) apply(turn, findJob(store, id));
    const differs = (job: Job) => !sameData(standingOf(job, now), standingOf(findJob(store, job.id), now));
    return { jobs: picked, changed: picked.filter(differs).length };
  });
  return { ...(await currentViews(parts, jobs)), changed };
}

/** A name stands for the current link of its chain. A tag or "all" leaves finished jobs alone, unless states are given. */
function targets({ store }: Turn, selection: Selection): Job[] {
  const jobs = select(store, selection);
  if (selection.ids?.length || selection.states?.length || selection.failing) return jobs;
  if (selection.names?.length) return jobs.filter((job) => findJob(store, job.spec.name).id === job.id);
  return jobs.filter((job) => !isFinished(job));
}

function snoozeTime(until: string, { now, zone }: Turn): number {
  try {
    return now + (parseTimeOfDay(until) ? parseDuration(until) : readDuration(until));
  } catch (notADuration) {
    if (/^\s*\d+\s*$/.test(until)) throw badInput(`snooze: ${messageOf(notADuration)}`);
  }
  const time = instantNamed(parseAt(until.replace(/^(until|till) /i, '')), now, zone);
  if (time < now) throw badInput(`snooze: "${until}" has passed`);
  return time;
}

const namesOf = (jobs: Job[]): string[] => jobs.map(({ spec }) => spec.name);

export const handlers: Handlers<
  'manage',
  Viewer & { events: Publisher; trash: Trash; file: Pick<StoreFile, 'forgetDeleted'> }
> = {
  async 'jobs.run'(parts, params) {
    const { jobs, passedOver } = await parts.engine.submit((turn) => {
      const asked = targets(turn, params);
      const held = params.partly ? heldBackAmong(turn.store, asked) : [];
      const picked = asked.filter((job) => !held.includes(job));
      const { force = false, input } = params;
      const ids = new Set(picked.map(({ id }) => id));
      // Forcing a run that is frozen for a need lets that run go on, and asks for no other.
      const frozen = (force && input === undefined ? parts.engine.active : []).filter(
        ({ run, isFrozen }) => isFrozen && ids.has(run.jobId),
      );
      runTogether(turn, [...ids], { force, input, underWay: frozen.map(({ run }) => run.jobId) });
      for (const { needWatch } of frozen) needWatch.end();
      return { jobs: picked, passedOver: namesOf(held) };
    });
    return { ...(await currentViews(parts, jobs)), passedOver };
  },

  async 'jobs.cancel'(parts, params) {
    const pick = (turn: Turn) => {
      if (params.all && !params.runOnly) turn.store.setMeta('lastCancelAll', turn.now);
      return params.names?.length && !params.runOnly ? select(turn.store, params) : targets(turn, params);
    };
    let before: Job[] = [];
    const pickAndNote = (turn: Turn) => {
      const picked = pick(turn);
      if (params.undoable && !params.runOnly) before = reachedByCancel(turn.store, picked);
      return picked;
    };
    const result = await change(parts, pickAndNote, (turn, job) =>
      (params.runOnly ? cancelRun : cancel)(turn, job),
    );
    const picked = new Set(result.jobs.map(({ id }) => id));
    return {
      ...result,
      cancelled: namesOf(before.filter(({ id }) => !picked.has(id))),
      undo: before.length ? parts.trash.put({ jobs: [], edges: [], cancelled: before }) : null,
    };
  },

  'operations.cancel'({ engine: { operations }, store }, { job, runId }) {
    const { id } = findJob(store, job);
    const picked = operations.active.filter(
      ({ run }) => run.jobId === id && run.operation && (runId ?? run.id) === run.id,
    );
    operations.cancel((operation) => picked.includes(operation));
    return { cancelled: picked.length };
  },

  'jobs.skip': (parts, params) =>
    change(
      parts,
      (turn) => targets(turn, params),
      (turn, job) => {
        if (!repeats(turn.store, job) && params.names?.length)
          throw badInput(`"${job.spec.name}" does not repeat; "lull cancel" drops its only run`);
        if (job.state.is === 'blocked' && params.names?.length)
          throw badInput(`"${job.spec.name}" runs after other jobs; skip the run of those, or pause it`);
        skipNext(turn, job);
      },
    ),

  async 'jobs.pause'(parts, params) {
    const pick = (turn: Turn) => {
      if (params.all && params.resume) turn.store.setMeta('hold', null);
      return select(turn.store, params).filter(
        (job) => params.resume || !(params.all ?? params.queues?.length) || !isFinished(job),
      );
    };
    const result = await change(parts, pick, (turn, job) => setPaused(turn, job, !params.resume));
    if (params.all) parts.events.publish({ type: 'status' });
    return result;
  },

  async 'jobs.snooze'(parts, params) {
    const isOneJob = (params.ids?.length ?? 0) + (params.names?.length ?? 0) === 1;
    const broughtForward = new Set<number>();
    const { jobs, changed } = await change(
      parts,
      (turn) => targets(turn, params),
      (turn, job) => {
        if (params.until === null) return endSnooze(turn, job);
        const until = snoozeTime(params.until, turn);
        const movesRun =
          (isOneJob && !params.postponeOnly) ||
          (isShownReminder(job, turn.now) && (isOneJob || !isFinished(job)));
        const dueAt = nextRunOf(job) ?? Infinity;
        if (movesRun) snooze(turn, job, until);
        else postpone(turn, job, until, { mayShorten: params.postponeOnly });
        // An open question is put off, though it is asked again for that.
        if (job.state.is !== 'asking' && (nextRunOf(job) ?? Infinity) < dueAt) broughtForward.add(job.id);
      },
    );
    return { jobs: jobs.map((job) => ({ ...job, broughtForward: broughtForward.has(job.id) })), changed };
  },

  async 'jobs.remove'({ engine, trash, file }, params) {
    let linked: Job[] = [];
    const { jobs, cancelled, removal } = await engine.submit((turn) => {
      const asked = select(turn.store, params);
      if (params.partly) linked = asked.filter((job) => linkOf(turn.store, job));
      const selected = asked.filter((job) => !linked.includes(job));
      const jobs = selected.map(presenter(engine, true));
      if (params.undoable) return { jobs, ...removeUndoably(turn, selected) };
      return { jobs, cancelled: removeJobs(turn, selected), removal: undefined };
    });
    // The variables of a shell may hold keys, which must not stay behind in the store's backup.
    if (jobs.some(({ queued }) => queued !== null)) file.forgetDeleted();
    return {
      jobs,
      cancelled: namesOf(cancelled),
      passedOver: namesOf(linked),
      undo: removal ? trash.put(removal) : null,
    };
  },

  async 'jobs.restore'(parts, { undo }) {
    const removal = await parts.trash.undo(undo, (held) =>
      parts.engine.submit((turn) => restore(turn, held)),
    );
    const before = [...removal.jobs.map(({ job }) => job), ...(removal.cancelled ?? [])];
    const names = new Map(before.map(({ id, spec }) => [id, spec.name]));
    const { jobs } = await currentViews(parts, before);
    return { jobs, renamed: jobs.flatMap(({ id, name }) => (names.get(id) === name ? [] : name)) };
  },

  'jobs.reply': (parts, { job, text }) =>
    change(
      parts,
      ({ store }) => [findJob(store, job)],
      (turn, asking) => answer(turn, asking, text),
    ),

  async 'jobs.prune'({ engine, store, file }) {
    const hadItems = store.queue.tallies().length > 0;
    const pruned = await engine.submit(pruneNow);
    if (hadItems) file.forgetDeleted();
    return pruned;
  },

  async 'events.emit'(parts, { event, data }) {
    const fired = await parts.engine.submit((turn) => emitEvent(turn, event.trim().normalize('NFC'), data));
    return currentViews(parts, fired);
  },
};
