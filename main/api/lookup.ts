import { setTimeout as delay } from 'node:timers/promises';
import { LullError, badInput } from '../base/errors.js';
import { kindOfTrigger } from '../catalog/triggers/index.js';
import type { JobRef, Selection } from '../contract/methods.js';
import { presenter } from '../views/present.js';
import type { JobView } from '../contract/views.js';
import {
  type Engine,
  type Job,
  type JobFilter,
  type Store,
  isFinished,
  allNeedsOf,
  unservedOf,
  nextRunOf,
  prefersOf,
  signalKeys,
} from '../engine/index.js';
import type { SignalHub } from '../signals/hub.js';
import type { SqliteStore } from '../store/store.js';
import { Readiness } from '../checks/readiness.js';

/** What it takes to show jobs as they stand. */
export interface Viewer {
  engine: Engine;
  store: SqliteStore;
  signals: Pick<SignalHub, 'refresh'>;
  readiness: Pick<Readiness, 'refresh' | 'warningsOf' | 'missingFoldersOf'>;
}

/** Names are stored in one Unicode form; macOS hands out the other. */
export const canonicalFilter = <F extends JobFilter>(filter: F): F => ({
  ...filter,
  names: filter.names?.map((name) => name.normalize('NFC')),
  tags: filter.tags?.map((tag) => tag.normalize('NFC')),
  queues: filter.queues?.map((queue) => queue.normalize('NFC')),
});

/** All the jobs that a reference stands for, oldest first. Throws where there is none. */
export function jobsOf(store: Store, ref: JobRef): [Job, ...Job[]] {
  const [first, ...rest] =
    typeof ref === 'number' ? [store.jobs.get(ref) ?? []].flat() : store.jobs.named(ref.normalize('NFC'));
  if (first) return [first, ...rest];
  if (typeof ref === 'number') throw new LullError('not-found', `there is no job with id ${ref}`);
  const similar = ref && store.jobs.list({ search: ref }, { limit: 1 })[0];
  throw new LullError(
    'not-found',
    `there is no job named "${ref}"${similar ? `; did you mean "${similar.spec.name}"?` : ''}`,
  );
}

export function findJob(store: Store, ref: JobRef): Job {
  const jobs = jobsOf(store, ref);
  return jobs.find((job) => !isFinished(job)) ?? jobs.at(-1) ?? jobs[0];
}

export function select(store: Store, selection: Selection): Job[] {
  const {
    all,
    ids = [],
    names = [],
    tags = [],
    queues = [],
    states = [],
    health = [],
    search,
    paused,
    failing,
  } = selection;
  if (
    !all &&
    ![ids, names, tags, queues, states, health].some((list) => list.length) &&
    !search &&
    paused === undefined &&
    failing === undefined
  ) {
    throw badInput('say which jobs: a name, a tag, a queue, or all');
  }
  for (const ref of [...ids, ...names]) jobsOf(store, ref);
  return store.jobs.list(canonicalFilter(selection));
}

/** The clock that stamps files is up to this far behind. */
const FILE_CLOCK_MS = 20;

/** A file that is written once the caller has its answer must count as newer than the job that waits for it. */
export async function outwaitFileClock(jobs: Job[]): Promise<void> {
  const isFresh = ({ spec, createdAt, listensSince = createdAt }: Job) =>
    Math.abs(Date.now() - listensSince) < FILE_CLOCK_MS &&
    spec.on?.some((one) => kindOfTrigger(one) === 'files');
  if (jobs.some(isFresh)) await delay(FILE_CLOCK_MS);
}

/** Views of jobs. Without a scheduler nothing keeps signals fresh, so those that hold up a job are read now. */
export async function viewsOf(
  { engine, signals, readiness }: Viewer,
  stored: Job[],
  brief = false,
): Promise<JobView[]> {
  await outwaitFileClock(stored);
  const jobs = await readiness.refresh(stored);
  if (!engine.isRunning) {
    const due = jobs.filter(
      (job) => (nextRunOf(job) ?? Infinity) <= engine.clock.now() || unservedOf(job).length,
    );
    await signals.refresh(
      due.flatMap(({ spec }) =>
        [...allNeedsOf(spec), prefersOf(spec)].flatMap((needs) =>
          signalKeys(needs, ({ isCostly }) => !isCostly),
        ),
      ),
    );
  }
  return jobs.map(presenter(engine, brief));
}

/** Views of jobs as they stand now that a change is committed. */
export async function currentViews(parts: Viewer, jobs: { id: number }[]): Promise<{ jobs: JobView[] }> {
  return {
    jobs: await viewsOf(
      parts,
      jobs.flatMap(({ id }) => parts.store.jobs.get(id) ?? []),
    ),
  };
}
