import { messageOf } from '../base/errors.js';
import { SECOND, toIso } from '../base/units.js';
import type { JobView, RunView } from '../contract/views.js';
import { checkNeeds, needsOf, prefersOf } from '../engine/dispatch/needs.js';
import { nextStartOf } from '../engine/dispatch/next-start.js';
import { type Scene, awaitsScheduler, reasonOf } from '../engine/dispatch/reason.js';
import type { Engine } from '../engine/engine.js';
import { repeats } from '../engine/life/graph.js';
import { healthOf } from '../engine/life/health.js';
import { waitingMessages } from '../engine/life/inbox.js';
import { agendaOf, isRetired, type Job, readyOf } from '../engine/life/job.js';
import { linkOf } from '../engine/life/linked.js';
import type { Run } from '../engine/life/run.js';
import { publicState } from '../engine/life/state.js';
import { givesWayAt, isBusy, snoozedUntilOf } from '../engine/life/timing.js';
import { timeRemaining } from '../engine/run/usual-length.js';
import { recordOfJob } from '../kinds/backup/contract/present.js';
import { kindOf } from '../kinds/index.js';
import { problemOf } from '../words/health.js';

export const iso = (time: number): string => new Date(time).toISOString();

type Plan = Pick<
  JobView,
  | 'nextRunAt'
  | 'reason'
  | 'busy'
  | 'awaitsScheduler'
  | 'needs'
  | 'snoozedUntil'
  | 'health'
  | 'problem'
  | 'prefers'
  | 'runsAnywayAt'
>;

/** A job that cannot be planned must not keep the others from being listed. */
function planOf(job: Job, scene: Scene): Plan {
  try {
    const needs = checkNeeds(needsOf(job.spec), scene.situation.signals);
    const reason = reasonOf(job, scene, needs);
    const health = healthOf(job, scene.now, scene.zone);
    return {
      nextRunAt: toIso(nextStartOf(job, scene.now, scene.zone)),
      reason,
      health,
      problem: problemOf(job, health, reason, scene.now),
      busy: isBusy(job, scene.now),
      awaitsScheduler: awaitsScheduler(job, scene),
      needs,
      prefers: checkNeeds(prefersOf(job.spec), scene.situation.signals),
      runsAnywayAt: toIso(readyOf(job) && !agendaOf(job).gaveWay ? givesWayAt(job) : null),
      snoozedUntil: toIso(snoozedUntilOf(job, scene.now) ?? null),
    };
  } catch (error) {
    const reason = `Lull cannot plan it: ${messageOf(error)}`;
    return {
      nextRunAt: null,
      reason,
      health: 'failing',
      problem: `${reason}. Edit it.`,
      busy: false,
      awaitsScheduler: false,
      needs: [],
      prefers: [],
      runsAnywayAt: null,
      snoozedUntil: null,
    };
  }
}

/** Turns stored jobs into views, all as of one moment. */
export function presenter(engine: Engine, brief = false): (job: Job) => JobView {
  const attempts = new Map(engine.active.map((attempt) => [attempt.run.id, attempt]));
  const scene: Scene = {
    store: engine.store,
    now: engine.clock.now(),
    zone: engine.clock.zone(),
    situation: engine.situation(),
    scheduling: engine.isRunning,
    fault: engine.fault,
    attemptOf: ({ state }) => (state.is === 'running' ? attempts.get(state.runId) : undefined),
  };
  return (job) => {
    const { spec, last } = job;
    const attempt = scene.attemptOf(job);
    const left = attempt && timeRemaining(scene.store, attempt);
    return {
      id: job.id,
      name: spec.name,
      state: publicState(job.state),
      paused: job.paused,
      tags: spec.tags ?? [],
      ...planOf(job, scene),
      output: brief ? null : (job.output ?? null),
      progress: attempt?.progress ?? null,
      frozen: attempt?.needWatch.frozenUntil !== undefined,
      secondsLeft: left === undefined ? null : Math.ceil(left / SECOND),
      kind: kindOf(spec),
      source: job.source?.file ?? null,
      linked: linkOf(scene.store, job) !== undefined,
      retired: isRetired(job),
      repeats: repeats(scene.store, job),
      question:
        job.state.is === 'asking' && spec.remind
          ? {
              text: spec.remind.text,
              reply: spec.remind.reply ?? !spec.remind.choices,
              choices: spec.remind.choices ?? [],
            }
          : null,
      messages: waitingMessages(job),
      longRunning: spec.longRunning ?? false,
      generation: job.generation,
      lastResult: last
        ? {
            result: last.result,
            at: iso(last.at),
            message: last.message ?? null,
            warning: last.warning ?? null,
          }
        : null,
      lastSuccessAt: toIso(job.lastSuccessAt ?? null),
      verifiedAt: toIso(recordOfJob(scene.store, job)?.verifiedAt ?? null),
      runId: job.lastRunId ?? null,
      runCount: job.runCount,
      recent: job.recent,
      bytes: job.bytes ?? { metered: 0, unmetered: 0 },
    };
  };
}

export function presentRun(run: Run): RunView {
  return {
    id: run.id,
    job: run.job,
    jobId: run.jobId,
    attempt: run.attempt,
    start: iso(run.start),
    end: toIso(run.end),
    result: run.result,
    stopReason: run.stopReason ?? null,
    missed: run.missed,
    merged: run.merged ?? 0,
    cause: run.cause,
    message: run.message ?? null,
    warning: run.warning ?? null,
    exitCode: run.exitCode ?? null,
    window: run.window ? { opens: iso(run.window.opens), ends: iso(run.window.ends) } : null,
    batched: run.batched ?? false,
    dueAt: iso(run.dueAt ?? Math.min(run.start, run.window?.ends ?? run.start)),
    waited: run.waited ?? [],
    usage: run.usage ?? null,
    pausedSeconds: Math.round((run.pausedMs ?? 0) / SECOND),
  };
}
