import { type Json, dataFault } from '../base/data.js';
import { messageOf } from '../base/errors.js';
import { describeDuration, millis } from '../base/units.js';
import { requestOf, traitsOf } from '../catalog/work/index.js';
import type { Job, ProcessMark, Progress, Run, StepStatus, StopReason } from './job.js';
import { type FullNeeds, needsOf } from './needs.js';
import type { Clock, Outcome, Task, Workers } from './ports.js';
import type { Ending } from './settle.js';
import type { JobSpec, WorkSpec } from './spec.js';
import { runSteps } from './steps.js';

const MAX_MESSAGE = 1000;

/** Every outcome passes here, so that no job can hand the store something that it cannot write. */
function storable(outcome: Outcome): Outcome {
  const fault = dataFault(outcome.output);
  if (fault) return { result: 'failed', message: `its output ${fault}` };
  return (outcome.message?.length ?? 0) > MAX_MESSAGE
    ? { ...outcome, message: `${outcome.message?.slice(0, MAX_MESSAGE)}…` }
    : outcome;
}

/** What an attempt needs from the engine that owns it. */
export interface AttemptHost {
  clock: Clock;
  workers: Workers;
  concurrency(): number;
  isMetered(): boolean;
  recall(jobId: number, step: string): Json | undefined;
  /** These three store only while the run is still the job's own. */
  remember(run: Run, step: string, memory: Json): Promise<void>;
  saveStep(run: Run, step: string, status: StepStatus, memory?: Json): Promise<void>;
  saveProcesses(run: Run): void;
  progressed(jobId: number): void;
}

/** One run in memory, from its start until its end is stored. It keeps the definition that it began with. */
export class Attempt {
  progress: Progress | null = null;
  stopReason: StopReason | undefined;
  /** The needs whose loss stops it. */
  readonly needs: FullNeeds | undefined;
  readonly bytes = { metered: 0, unmetered: 0 };
  private readonly stoppers = new Set<(reason: StopReason) => void>();

  constructor(
    private readonly host: AttemptHost,
    readonly run: Run,
    readonly spec: JobSpec,
    forced: boolean,
  ) {
    this.needs = forced || spec.whenLost === 'finish' ? undefined : needsOf(spec);
  }

  get jobId(): number {
    return this.run.jobId;
  }

  stop(reason: StopReason): void {
    // A cancel outranks a stop already under way, which would have run the job again.
    if (this.stopReason && reason !== 'cancelled' && reason !== 'replaced') return;
    this.stopReason = reason;
    for (const stopper of this.stoppers) stopper(reason);
  }

  /** Never rejects. */
  async perform(job: Job): Promise<Ending> {
    const { spec, host } = this;
    const input = job.input ?? {};
    const outcome = spec.steps
      ? await this.withTimeout(
          spec,
          (reason) => this.stop(reason),
          () =>
            runSteps(spec.steps ?? [], input, job.steps ?? {}, {
              limit: host.concurrency(),
              isStopped: () => this.stopReason !== undefined,
              perform: (step, stepInput) => this.performWork(step, stepInput, step.name),
              save: (step, status, memory) => host.saveStep(this.run, step, status, memory),
            }),
        )
      : await this.performWork(spec, input);
    return this.ending(outcome, host.clock.now());
  }

  /** For a run of an earlier owner: waits until what is left of it is gone. */
  async reap(lastSeen: number): Promise<Ending> {
    this.stopReason = 'crash';
    await this.host.workers.reap(this.run);
    return this.ending({ result: 'failed' }, Math.max(this.run.start, lastSeen));
  }

  private ending(outcome: Outcome, end: number): Ending {
    return { run: this.run, end, outcome, stopReason: this.stopReason, bytes: this.bytes };
  }

  private timeoutOf(work: WorkSpec): number {
    if (work.timeout !== undefined) return millis(work.timeout);
    return this.spec.longRunning ? 0 : (traitsOf(work).timeoutMs ?? 0);
  }

  private async withTimeout(
    work: WorkSpec,
    stop: (reason: StopReason) => void,
    body: () => Promise<Outcome>,
  ): Promise<Outcome> {
    const limit = this.timeoutOf(work);
    let timedOut = false;
    const expire = () => {
      timedOut = true;
      stop('timeout');
    };
    const cancelTimer = limit ? this.host.clock.after(limit, expire) : undefined;
    try {
      const outcome = storable(await body());
      if (!timedOut) return outcome;
    } catch (error) {
      if (!timedOut) return storable({ result: 'failed', message: messageOf(error) });
    } finally {
      cancelTimer?.();
    }
    return {
      result: requestOf(work) ? 'retry' : 'failed',
      message: `timed out after ${describeDuration(limit)}`,
    };
  }

  private async performWork(work: WorkSpec, input: Json, step?: string): Promise<Outcome> {
    const inputFault = dataFault(input);
    if (inputFault) return { result: 'failed', message: `its merged input ${inputFault}` };
    const controller = new AbortController();
    const abort = (reason: StopReason) => controller.abort(reason);
    this.stoppers.add(abort);
    if (this.stopReason) abort(this.stopReason);
    // A step that times out fails alone; its siblings go on.
    const onTimeout = step === undefined ? (reason: StopReason) => this.stop(reason) : abort;
    const outcome = await this.withTimeout(work, onTimeout, () =>
      this.host.workers.run(this.task(work, input, controller, step)),
    );
    this.stoppers.delete(abort);
    return outcome;
  }

  private task(work: WorkSpec, input: Json, controller: AbortController, step?: string): Task {
    const { host, run, spec } = this;
    return {
      runId: run.id,
      job: run.job,
      jobId: run.jobId,
      step,
      work:
        step === undefined
          ? work
          : {
              ...work,
              cwd: work.cwd ?? spec.cwd,
              shell: work.shell ?? spec.shell,
              env: { ...spec.env, ...work.env },
            },
      attempt: run.attempt,
      cause: run.cause,
      input,
      get signal() {
        return controller.signal;
      },
      setProgress: (progress) => {
        this.progress = progress;
        host.progressed(run.jobId);
      },
      countBytes: (bytes) => {
        this.bytes[host.isMetered() ? 'metered' : 'unmetered'] += bytes;
      },
      trackProcess: (mark: ProcessMark) => {
        run.processes = [...(run.processes ?? []), mark];
        host.saveProcesses(run);
      },
      recall: () => host.recall(run.jobId, step ?? ''),
      remember: (memory) => host.remember(run, step ?? '', memory),
    };
  }
}
