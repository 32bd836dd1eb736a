import { SECOND } from '../base/units.js';
import { summaryOf } from '../words/health.js';
import type { Api } from '../contract/methods.js';
import { iso, presenter } from './present.js';
import { ON_TIME } from '../words/run.js';
import type { JobView, Report } from '../contract/views.js';
import { type Engine, type Run, type RunUsage, type WaitCause, HEALTHS, UNWELL } from '../engine/index.js';
import type { SqliteStore } from '../store/store.js';

export interface ReportParts {
  engine: Engine;
  store: SqliteStore;
  api: Pick<Api, 'call'>;
}

function lineOf({ name, health, problem, lastSuccessAt }: JobView, runs: Run[]): Report['jobs'][number] {
  const late = runs.filter(
    ({ start, dueAt = start, result }) => result !== 'skipped' && start - dueAt >= ON_TIME,
  );
  const waits = new Map<WaitCause, number>();
  for (const wait of late.flatMap(({ waited = [] }) => waited))
    waits.set(wait.for, (waits.get(wait.for) ?? 0) + wait.seconds);
  const sum = (of: (usage: RunUsage, run: Run) => number) =>
    Math.round(runs.reduce((total, run) => total + (run.usage ? of(run.usage, run) : 0), 0));
  const secondsOf = ({ start, end, pausedMs = 0 }: Run) =>
    Math.max(1, (end ?? start) - start - pausedMs) / SECOND;
  return {
    batterySeconds: sum(({ batterySeconds }) => batterySeconds),
    batteryCpuSeconds: sum(
      ({ cpuSeconds, batterySeconds }, run) =>
        (cpuSeconds ?? 0) * Math.min(1, batterySeconds / secondsOf(run)),
    ),
    name,
    health,
    problem,
    lastSuccessAt,
    succeeded: runs.filter(({ result }) => result === 'succeeded').length,
    failed: runs.filter(({ result }) => result === 'failed').length,
    late: late.length,
    waited: [...waits].map(([cause, seconds]) => ({ for: cause, seconds })),
  };
}

/** It counts the runs that are still in the history. */
export async function reportOf({ engine, store, api }: ReportParts, from: number): Promise<Report> {
  // Counting by health brings that up to date.
  await api.call('jobs.count', { health: UNWELL });
  const status = await api.call('status.get', {});
  // Nothing is awaited from here on, so no job can change between the summary, the lines and the runs.
  const jobs = store.jobs.list({}, { order: 'name' }).map(presenter(engine, true));
  const counts = { all: jobs.length, unwell: jobs.filter(({ health }) => health !== 'good').length };
  const { sentence } = summaryOf({ counts, asking: jobs.filter(({ question }) => question) }, status);
  const lines = jobs
    .map((job) => lineOf(job, job.runId === null ? [] : store.runs.find({ jobIds: [job.id], from })))
    .filter(
      ({ health, succeeded, failed, batterySeconds }) =>
        health !== 'good' || succeeded + failed + batterySeconds > 0,
    )
    .sort((a, b) => HEALTHS.indexOf(a.health) - HEALTHS.indexOf(b.health));
  return { from: iso(from), to: iso(engine.clock.now()), summary: sentence, jobs: lines };
}
