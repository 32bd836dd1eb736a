import os from 'node:os';
import path from 'node:path';
import type { Json } from '../base/data.js';
import { LullError } from '../base/errors.js';
import { millis, parseDuration, toIso } from '../base/units.js';
import type { Progress } from '../catalog/tools/tool.js';
import type { JobView, RunView } from '../contract/views.js';
import {
  type IfExists,
  type Outcome,
  type StopReason,
  answer,
  detachedTask,
  runNow,
} from '../engine/index.js';
import { resolvePaths } from '../host/home.js';
import { parseJobs } from '../jobs/parse.js';
import { runScriptProcess } from '../kinds/script/worker/script.js';
import { currentPlatform } from '../platform/current.js';
import { Machine, type PretendWork, type ScriptedSignals } from '../simulation/machine.js';
import { presentRun, presenter } from '../views/present.js';
import type { JobInput } from './job-input.js';
import { describeWarnings } from '../catalog/problems.js';
import { SystemClock } from '../signals/system-clock.js';

/* `import … from 'lull/testing'`: helpers for testing one's own scripts and schedules. */

export interface ScriptRunOptions {
  input?: Json;
  state?: Json;
  attempt?: number;
  env?: Record<string, string>;
  /** Abort it with a stop reason to stop the script as Lull would. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface ScriptRun extends Pick<Outcome, 'output' | 'message'> {
  /** What it has said with `report`. The times are in ISO form. */
  retryAt?: string;
  nextAt?: string;
  warning?: string;
  news: string[];
  result: Outcome['result'] | 'stopped';
  stopReason?: StopReason;
  /** What the next run would get. */
  state: Json;
  log: string;
  progress: Progress[];
}

/** Runs one script in a process of its own, just as Lull does, with no scheduler and no store. */
export async function runScript(file: string, options: ScriptRunOptions = {}): Promise<ScriptRun> {
  const { input = {}, attempt = 1, env, signal = new AbortController().signal } = options;
  const chunks: Buffer[] = [];
  const progress: Progress[] = [];
  let state: Json = options.state ?? {};
  const task = {
    ...detachedTask(path.basename(file), { script: path.resolve(file), cwd: process.cwd(), env }, signal),
    attempt,
    input,
    zone: new SystemClock().zone(),
    setProgress: (update: Progress) => {
      progress.push(update);
      options.onProgress?.(update);
    },
    recall: () => state,
    remember: (memory: Json) => Promise.resolve(void (state = memory)),
  };
  const outcome = await runScriptProcess(task, {
    log: { write: (chunk) => chunks.push(Buffer.from(chunk)) },
    paths: resolvePaths(os.tmpdir()),
    processes: await currentPlatform.processes(),
  });
  const log = Buffer.concat(chunks).toString();
  if (signal.aborted)
    return { result: 'stopped', stopReason: signal.reason as StopReason, state, log, progress, news: [] };
  return {
    result: outcome.result,
    output: outcome.output,
    message: outcome.message,
    retryAt: toIso(outcome.retryAt ?? null) ?? undefined,
    nextAt: toIso(outcome.nextAt ?? null) ?? undefined,
    warning: describeWarnings(outcome.warnings),
    news: outcome.news?.map(({ title }) => title) ?? [],
    state: outcome.memory ?? state,
    log,
    progress,
  };
}

export interface TestSchedulerOptions {
  /** An ISO time. */
  start?: string;
  timezone?: string;
  signals?: ScriptedSignals;
  concurrency?: number;
  /** What each run does; by default it succeeds after a second. `count` is the number of its earlier runs. */
  work?: (run: {
    job: string;
    step?: string;
    destination?: string;
    input: Json;
    attempt: number;
    count: number;
  }) => (Omit<PretendWork, 'takesMs'> & { takes?: string }) | undefined;
}

/** Lull's real engine, with a clock and signals that the test drives. No command is run. */
export class TestScheduler {
  readonly machine: Machine;

  constructor({
    start = '2027-01-04T08:00:00Z',
    timezone,
    signals,
    concurrency,
    work,
  }: TestSchedulerOptions = {}) {
    this.machine = new Machine({
      start: Date.parse(start),
      timezone,
      signals,
      settings: concurrency ? { concurrency } : {},
      work: ({ job, step, destination, input, attempt }, count) => {
        const { takes, ...outcome } = work?.({ job, step, destination, input, attempt, count }) ?? {};
        return { ...outcome, takesMs: takes === undefined ? undefined : millis(takes) };
      },
    });
  }

  get now(): Date {
    return new Date(this.machine.clock.now());
  }

  async add(jobs: JobInput | JobInput[], options?: { ifExists?: IfExists }): Promise<void> {
    await this.machine.add(parseJobs([jobs].flat()), options);
  }

  advance(duration: string): Promise<void> {
    return this.machine.clock.advance(parseDuration(duration));
  }

  setSignals(signals: ScriptedSignals): Promise<void> {
    return this.machine.set(signals);
  }

  sleep(duration: string): Promise<void> {
    return this.machine.sleep(parseDuration(duration));
  }

  powerCut(duration: string): Promise<void> {
    return this.machine.powerCut(parseDuration(duration));
  }

  run(name: string, { force = false } = {}): Promise<void> {
    return this.machine.changeNamed(name, (turn, job) => runNow(turn, job, force));
  }

  cancel(name: string): Promise<void> {
    return this.machine.cancel(name);
  }

  emit(event: string, data?: Json): Promise<void> {
    return this.machine.emit(event, data);
  }

  reply(name: string, text: string): Promise<void> {
    return this.machine.changeNamed(name, (turn, job) => answer(turn, job, text));
  }

  job(name: string): JobView {
    const job = this.machine.store.jobs.named(name).at(-1);
    if (!job) throw new LullError('not-found', `there is no job named "${name}"`);
    return presenter(this.machine.engine)(job);
  }

  /** The runs so far, of one job or of all. */
  runs(name?: string): RunView[] {
    return this.machine.runs.filter((run) => name === undefined || run.job === name).map(presentRun);
  }

  close(): void {
    this.machine.close();
  }
}
