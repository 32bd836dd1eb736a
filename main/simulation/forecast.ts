import { SECOND } from '../base/units.js';
import {
  type Engine,
  type EngineSettings,
  type Job,
  insertJob,
  setPaused,
  usualLength,
  withoutAttempt,
} from '../engine/index.js';
import { Machine } from './machine.js';

const MAX_JOBS = 300;

/**
 * Each time half of the runs that are left are used, the jobs that took most of them stop, so that rare jobs still
 * get theirs. Returns whether every run was played.
 */
async function playFairly(machine: Machine, until: number, maxRuns: number): Promise<boolean> {
  const { clock } = machine;
  for (let isWhole = true; ; isWhole = false) {
    const before = machine.runCount;
    if (before >= maxRuns) return false;
    const limit = Math.ceil((before + maxRuns) / 2);
    await clock.advance(until - clock.now(), { until: () => machine.runCount >= limit });
    if (machine.runCount < limit) return isWhole;
    const counts = new Map<number, number>();
    for (const { jobId } of machine.runs.slice(before)) counts.set(jobId, (counts.get(jobId) ?? 0) + 1);
    const average = (machine.runCount - before) / counts.size;
    const ids = [...counts].flatMap(([id, count]) => (count >= average ? id : []));
    await machine.change((turn) =>
      turn.store.jobs.list({ ids }).forEach((job) => setPaused(turn, job, true)),
    );
  }
}

/** Plays the stored jobs forward, with conditions as they are now and each job as quick as it usually is. */
export async function forecast(engine: Engine, settings: EngineSettings, until: number, maxRuns: number) {
  const { store, clock } = engine;
  const now = clock.now();
  const jobs = store.jobs.list(
    { states: ['enqueued', 'running', 'blocked'], paused: false },
    { order: 'next', limit: MAX_JOBS },
  );
  const lengths = new Map(
    jobs.map((job) => [job.id, (usualLength(store, job.id) ?? SECOND) / (job.spec.steps?.length ?? 1)]),
  );
  const machine = new Machine({
    start: now,
    timezone: clock.zone(),
    readings: engine.signals(),
    settings: { ...settings, habits: false },
    work: (task) => ({ takesMs: task.hook ? 0 : Math.ceil(lengths.get(task.jobId) ?? SECOND) }),
  });
  const underWay = jobs.filter((job) => job.state.is === 'running');
  try {
    await machine.change((turn) => {
      turn.store.setMeta('hold', store.getMeta('hold') ?? null);
      for (const stored of jobs) {
        const job: Job = { ...stored, state: withoutAttempt(stored.state) };
        insertJob(turn, job);
        turn.store.edges.setParents(job.id, store.edges.parents(job.id));
      }
    });
    const isWhole = await playFairly(machine, until, maxRuns);
    // What is running now is shown as the real run that it is.
    const replayed = new Set(underWay.map((job) => machine.runs.find((run) => run.jobId === job.id)));
    return {
      runs: machine.runs.filter((run) => !replayed.has(run)),
      truncated: jobs.length === MAX_JOBS || !isWhole,
    };
  } finally {
    machine.close();
  }
}
