import { messageOf } from '../base/errors.js';
import { SECOND, toIso } from '../base/units.js';
import type { JobView, RunView } from '../contract/views.js';
import {
  type Engine,
  type Job,
  type Run,
  type Scene,
  agendaOf,
  awaitsScheduler,
  checkNeeds,
  givesWayAt,
  isBusy,
  isItem,
  isRetired,
  linkOf,
  isFlapping,
  needsOf,
  nextStartOf,
  prefersOf,
  problemsOf,
  publicState,
  readyOf,
  reasonOf,
  repeats,
  snoozedUntilOf,
  timeRemaining,
  waitingMessages,
  withActions,
  worksOf,
} from '../engine/index.js';
import {
  ALL_WORK,
  type KindDetails,
  type KindFields,
  kindOf,
  reminderOf,
  valueOfWork,
} from '../kinds/index.js';
import { problemOf } from './problem.js';
import { awaitedOf, reasonsOf, standingOf } from './destinations.js';
import { describeWork } from '../words/work.js';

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
  | 'problems'
  | 'actions'
  | 'prefers'
  | 'runsAnywayAt'
>;

/** A job that cannot be planned must not keep the others from being listed. */
function planOf(job: Job, scene: Scene, hasOperation: boolean): Plan {
  try {
    const needs = checkNeeds(needsOf(job.spec), scene.situation.signals);
    const reason = reasonOf(job, scene, needs);
    const isFrozen = scene.attemptOf(job)?.isFrozen ?? false;
    const around = {
      store: scene.store,
      now: scene.now,
      needs,
      awaited: awaitedOf(job, scene),
      isFrozen,
      hasOperation,
    };
    const found = problemsOf(job, scene.now, scene.zone, reason, reasonsOf(job, scene));
    const { actions, problems } = withActions(job, found, around);
    return {
      nextRunAt: toIso(nextStartOf(job, scene.now, scene.zone)),
      reason,
      health: problems[0]?.health ?? 'good',
      problem: problemOf(job, problems),
      problems,
      actions,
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
      problems: [
        {
          code: 'unplannable',
          summary: 'Lull cannot plan it',
          detail: reason,
          remedy: 'edit',
          health: 'failing',
        },
      ],
      actions: ['edit', 'remove'],
      busy: false,
      awaitsScheduler: false,
      needs: [],
      prefers: [],
      runsAnywayAt: null,
      snoozedUntil: null,
    };
  }
}

function questionOf({ state, spec }: Job): JobView['question'] {
  const reminder = state.is === 'asking' ? reminderOf(spec) : undefined;
  if (!reminder) return null;
  return { text: reminder.text, reply: reminder.reply ?? !reminder.choices, choices: reminder.choices ?? [] };
}

/** What all kinds add to a view of the job. */
function fieldsOfKinds<Fields>(
  job: Job,
  scene: Scene,
  plan: Plan,
  view: 'viewFields' | 'detailFields',
): Fields {
  const works = worksOf(job.spec);
  const fields = ALL_WORK.map(([name, kind]) => {
    if (!kind[view]) return undefined;
    const own = works.filter(({ work }) => kindOf(work) === name);
    return kind[view](
      own.map(({ step, work }) => ({
        step,
        value: valueOfWork(work),
        state: scene.store.workState.get(job.id, step),
        standing: (key) => standingOf(job, key, scene, plan),
      })),
    );
  });
  return Object.assign({}, ...fields) as Fields;
}

function sceneOf(engine: Engine): Scene {
  const attempts = new Map(engine.active.map((attempt) => [attempt.run.id, attempt]));
  return {
    store: engine.store,
    now: engine.clock.now(),
    zone: engine.clock.zone(),
    situation: engine.situation(),
    scheduling: engine.isRunning,
    fault: engine.fault,
    attemptOf: ({ state }) => (state.is === 'running' ? attempts.get(state.runId) : undefined),
  };
}

/** A job's view, with what the kinds add to it in detail. */
export function presentInDetail(engine: Engine, job: Job): JobView & KindDetails {
  const view = presenter(engine)(job);
  return { ...view, ...fieldsOfKinds<KindDetails>(job, sceneOf(engine), view, 'detailFields') };
}

/** Turns stored jobs into views, all as of one moment. */
export function presenter(engine: Engine, brief = false): (job: Job) => JobView {
  const scene = sceneOf(engine);
  const recorded = engine.operations.active.filter(({ run }) => run.operation);
  return (job) => {
    const operations = recorded.filter(({ run }) => run.jobId === job.id);
    const { spec, last } = job;
    const attempt = scene.attemptOf(job);
    const left = attempt && timeRemaining(scene.store, attempt);
    const plan = planOf(job, scene, operations.length > 0);
    return {
      id: job.id,
      name: spec.name,
      state: publicState(job.state),
      paused: job.paused,
      tags: spec.tags ?? [],
      ...plan,
      operations: operations.map(({ run, progress }) => ({
        name: run.operation ?? '',
        runId: run.id,
        progress,
      })),
      output: brief ? null : (job.output ?? null),
      progress: attempt?.progress ?? null,
      frozen: attempt?.isFrozen ?? false,
      secondsLeft: left === undefined ? null : Math.ceil(left / SECOND),
      kind: kindOf(spec),
      source: job.source?.file ?? null,
      linked: linkOf(scene.store, job) !== undefined,
      retired: isRetired(job),
      repeats: repeats(scene.store, job),
      question: questionOf(job),
      messages: waitingMessages(job),
      flapping: isFlapping(job),
      unread: job.runCount ? scene.store.news.unreadOf(job.id) : 0,
      queue: spec.queue ?? null,
      queued: isItem(job) ? describeWork(spec) : null,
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
      ...fieldsOfKinds<KindFields>(job, scene, plan, 'viewFields'),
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
    operation: run.operation,
    destinations: run.destinations,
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
