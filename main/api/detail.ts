import { isObject } from '../base/data.js';
import { LullError, type FieldError, badInput } from '../base/errors.js';
import { describeField } from '../base/field-errors.js';
import { type Prober, emptyFoldersOf } from '../checks/empty-folders.js';
import type { GraphNode } from '../contract/views.js';
import {
  type Engine,
  type Job,
  type JobSpec,
  type Store,
  adviceOn,
  definitionOf,
  exportable,
  withAncestors,
  faultOfSource,
  firstOccurrence,
  isFinished,
  allNeedsOf,
  nextRunOf,
  pinTimes,
  prefersOf,
  publicState,
  signalKeys,
  startsFrom,
  starvationOf,
  upcomingStarts,
  worksOf,
} from '../engine/index.js';
import { kindOf } from '../kinds/index.js';
import { iso, presentInDetail } from '../views/present.js';
import { describeSchedule } from '../words/schedule.js';
import { tryOut } from './dry-run.js';
import type { Handlers } from './handler.js';
import { kindApis, warningsOfKinds } from './kinds.js';
import { type Viewer, canonicalFilter, findJob } from './lookup.js';

const UPCOMING = 5;
const MAX_GRAPH_JOBS = 50;

function stepGraph({ spec, steps = {}, state }: Job): GraphNode[] {
  const indexes = new Map(spec.steps?.map((step, index) => [step.name, index]));
  const statuses = new Map(Object.entries(steps));
  return (spec.steps ?? []).map(({ name, after = [] }) => {
    const waiting = after.every((parent) => statuses.get(parent)?.state === 'succeeded')
      ? 'enqueued'
      : 'blocked';
    return {
      name,
      state: statuses.get(name)?.state ?? (state.is === 'cancelled' ? state.is : waiting),
      after: after.map((parent) => indexes.get(parent) ?? 0),
      message: statuses.get(name)?.message,
    };
  });
}

function jobGraph(store: Store, job: Job): GraphNode[] {
  const near = new Set([job.id]);
  for (const id of near) {
    const linked = [
      ...store.edges.parents(id).map((edge) => edge.parent),
      ...store.edges.children(id).map((edge) => edge.child),
    ];
    for (const other of linked) if (near.size < MAX_GRAPH_JOBS) near.add(other);
  }
  if (near.size === 1) return [];
  const jobs = store.jobs.list({ ids: [...near] });
  const indexes = new Map(jobs.map(({ id }, index) => [id, index]));
  return jobs.map(({ id, spec, state, last }) => ({
    id,
    name: spec.name,
    state: publicState(state),
    after: store.edges.parents(id).flatMap((edge) => indexes.get(edge.parent) ?? []),
    message: last?.message,
  }));
}

/** One job's keys, also where they are pasted as a job file or its list has them. `at` leads to them. */
function onlyEntryOf(value: unknown): { entry: unknown; at: FieldError['path'] } {
  const isFile = isObject(value) && 'jobs' in value;
  const entries: unknown = isFile ? value.jobs : value;
  if (!Array.isArray(entries)) return { entry: isObject(value) ? value : {}, at: [] };
  if (entries.length !== 1 || (isFile && Object.keys(value).length > 1))
    throw badInput('this holds one job and nothing else; save a whole job file, and import or apply that');
  return { entry: entries[0], at: isFile ? ['jobs', 0] : [0] };
}

export const timingOf = (job: Job, now: number, zone: string) => ({
  schedule: describeSchedule(job.spec),
  upcoming: upcomingStarts(job, UPCOMING, now, zone).map(iso),
});

/** Makes the edit and takes it back, since what saving does depends on how the job stands. */
async function afterSaving(engine: Engine, id: number, typed: JobSpec, base: object | undefined) {
  const { applyEdit } = await import('./edit.js');
  return tryOut(engine, (turn) => {
    applyEdit(turn, id, typed, base);
    const job = findJob(turn.store, id);
    return { ...timingOf(job, turn.now, turn.zone), finished: isFinished(job), paused: job.paused };
  }).catch((error: unknown) => {
    // Saving says why it is refused.
    if (error instanceof LullError) return undefined;
    throw error;
  });
}

export const handlers: Handlers<'detail', Viewer & Prober> = {
  async 'jobs.get'({ engine, store, signals, readiness }, params) {
    const kinds = await kindApis();
    const asked = findJob(store, params.job);
    // A scheduler asks a costly signal at its own pace. Without one, it is asked here for a job that is due.
    const asksAll = !engine.isRunning && (nextRunOf(asked) ?? Infinity) <= engine.clock.now();
    await signals.refresh([
      ...allNeedsOf(asked.spec).flatMap((needs) => signalKeys(needs, ({ isCostly }) => asksAll || !isCostly)),
      ...signalKeys(prefersOf(asked.spec)),
    ]);
    await readiness.refresh([asked]);
    const job = findJob(store, params.job);
    return {
      ...presentInDetail(engine, job),
      definition: definitionOf(job),
      habits: isFinished(job) ? null : (adviceOn(job.spec, job.id, engine)?.text ?? null),
      sourceFault: faultOfSource(store, job)?.message ?? null,
      ...timingOf(job, engine.clock.now(), engine.clock.zone()),
      input: job.input ?? job.spec.input ?? null,
      stopReason: store.runs.get(job.lastRunId ?? 0)?.stopReason ?? null,
      graph: job.spec.steps ? stepGraph(job) : jobGraph(store, job),
      works: worksOf(job.spec).map(({ step, work }) => ({ step, kind: kindOf(work) })),
      ...kinds.reduce((fields, kind) => ({ ...fields, ...kind.detailFields?.(job) }), {}),
    };
  },

  async 'jobs.preview'({ engine, platform, readiness }, { job, yaml, id, base, withFolders }) {
    const { clock } = engine;
    const { parseJob } = await import('../jobs/parse.js');
    const text =
      yaml === undefined ? undefined : (await import('../jobs/document.js')).parseText(yaml, 'YAML');
    const { entry, at } = text ? onlyEntryOf(text.value) : { entry: job, at: [] };
    const source = text && {
      name: 'YAML',
      lineOf: (_index: number, path: FieldError['path']) => text.lineOf([...at, ...path]),
    };
    const anchor = clock.now();
    const zone = clock.zone();
    const typed = parseJob(entry, { source });
    const { spec } = pinTimes(typed, { now: anchor, zone });
    const { warningsOfEntry, warningsOfSpec, warningsOfTime } = await import('../jobs/warnings/index.js');
    const warnings = [
      ...warningsOfEntry(entry),
      ...warningsOfSpec(spec, await emptyFoldersOf({ platform }, [spec])),
      ...warningsOfTime({ spec }, anchor, zone),
      ...(await warningsOfKinds({ platform }, [spec])).map(({ warning }) => warning),
    ].map(describeField);
    warnings.push(...starvationOf(spec, engine));
    warnings.push(...((await readiness.warningsOf([spec])).get(spec.name) ?? []));
    const times = spec.after
      ? []
      : startsFrom({ spec, anchor }, firstOccurrence(spec, anchor, zone), UPCOMING, zone);
    const saved = id === undefined ? undefined : await afterSaving(engine, id, typed, base);
    const missingFolders = withFolders ? await readiness.missingFoldersOf(spec) : [];
    return {
      definition: spec,
      schedule: describeSchedule(spec),
      upcoming: times.map(iso),
      warnings,
      missingFolders,
      saved,
    };
  },

  async 'jobs.export'({ store, engine }, filter) {
    const { formatJobFile } = await import('../jobs/job-file.js');
    const jobs = exportable(
      store,
      withAncestors(store, store.jobs.list(canonicalFilter(filter))),
      engine.clock.now(),
    );
    return { jobs, yaml: formatJobFile(jobs) };
  },
};
