import { type Json, dataFault, sameData } from '../../base/data.js';
import { MINUTE, millis } from '../../base/units.js';
import type { NeedKey } from '../../catalog/needs/index.js';
import type { Signals } from '../../catalog/signals.js';
import type { Progress } from '../../catalog/tools/tool.js';
import { traitsOf } from '../../catalog/work/index.js';
import { type FullNeeds, lostNeeds, needsOf } from '../dispatch/needs.js';
import {
  type Job,
  type ProcessMark,
  type Run,
  type StepStatus,
  type StopReason,
  shelfNamed,
} from '../life/job.js';
import type { Clock, Outcome, Task, Workers } from '../ports.js';
import { type HookName, type JobSpec, type WorkSpec, withinJob } from '../spec.js';
import { graceFor } from './grace.js';
import { type Limit, Pulse, withinLimits } from './limits.js';
import { type Ending, failureByInterruption, resultOf } from './settle.js';
import { runSteps } from './steps.js';

/** The time limit of a hook that nothing else can stop. */
const CLEAN_UP_TIMEOUT = 10 * MINUTE;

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
  /** When this outcome would be tried again: null for never, undefined where the run is no longer the job's own. */
  retryTime(run: Run, outcome: Outcome): number | null | undefined;
  remind(run: Run, reminder: NonNullable<WorkSpec['remind']>): void;
}

/** One piece of a run: the job's own work, a step or a hook. */
interface Piece extends Pick<Task, 'work' | 'input' | 'step' | 'hook' | 'variables'> {
  /** No stop reaches it, and so it always has a time limit. */
  isCleanUp?: boolean;
}

/** One run in memory, from its start until its end is stored. It keeps the definition that it began with. */
export class Attempt {
  progress: Progress | null = null;
  stopReason: StopReason | undefined;
  /** The needs whose loss stops it. */
  needs: FullNeeds | undefined;
  /** The hook that is running. */
  hook: HookName | undefined;
  /** The needs that it goes on without for now, each with what cancels the end of its grace. */
  readonly missing = new Map<NeedKey, () => void>();
  readonly bytes = { metered: 0, unmetered: 0 };
  private readonly stoppers = new Set<(reason: StopReason) => void>();
  private readonly wasMetered: boolean;
  /** The work is over, and no stop changes how it went. */
  private isDecided = false;

  constructor(
    private readonly host: AttemptHost,
    readonly run: Run,
    readonly spec: JobSpec,
    forced: boolean,
  ) {
    this.needs = forced || spec.whenLost === 'finish' ? undefined : needsOf(spec);
    this.wasMetered = host.isMetered();
  }

  get jobId(): number {
    return this.run.jobId;
  }

  stop(reason: StopReason): void {
    // A cancel outranks a stop already under way, which would have run the job again.
    const isCancel = reason === 'cancelled' || reason === 'replaced';
    if (isCancel || (!this.stopReason && !this.isDecided)) this.stopReason = reason;
    else if (!this.isDecided) return;
    for (const stopper of this.stoppers) stopper(reason);
  }

  /** Stops it for a need that is lost, at once or when its grace has run out. */
  mindNeeds(signals: Signals): void {
    const { needs, missing } = this;
    if (!needs) return;
    const lost = lostNeeds(needs, signals);
    for (const [need, cancel] of missing) if (!lost.includes(need) && missing.delete(need)) cancel();
    for (const need of lost) {
      const grace = graceFor(this.spec, needs, need, signals, this.wasMetered);
      if (!grace) this.stop(need);
      else if (!missing.has(need))
        missing.set(
          need,
          this.host.clock.after(grace, () => this.stop(need)),
        );
    }
  }

  /** Never rejects. */
  async perform(job: Job): Promise<Ending> {
    const { spec } = this;
    const input = job.input ?? {};
    const before =
      spec.hooks?.before && (await this.performHooks('before', this.hooksOf('before'), { input }));
    if (before && before.result !== 'succeeded') return this.conclude(before);
    const outcome = await (spec.steps
      ? this.performSteps(job, input)
      : this.performPiece({ work: spec, input }));
    return this.conclude(
      before?.warning ? { ...outcome, warning: outcome.warning ?? before.warning } : outcome,
    );
  }

  /** For a run of an earlier owner: waits until what is left of it is gone, and pays what it owes. */
  async reap(lastSeen: number): Promise<Ending> {
    this.stopReason = 'crash';
    await this.host.workers.reap(this.run, this.spec);
    return { ...(await this.conclude({ result: 'failed' })), end: Math.max(this.run.start, lastSeen) };
  }

  /** Runs the hooks that follow the work. */
  private async conclude(done: Outcome): Promise<Ending> {
    const { run, spec, host, bytes } = this;
    this.isDecided = true;
    this.needs = undefined;
    for (const cancel of this.missing.values()) cancel();
    this.missing.clear();
    if (done.stalled) this.stopReason ??= 'stall';
    if (!spec.hooks && !run.owed)
      return { run, end: host.clock.now(), outcome: done, stopReason: this.stopReason, bytes };

    // Decided here, and not again when the end is stored, so that the hooks are told what really follows.
    const retryAt = host.retryTime(run, done);
    const result = retryAt === undefined ? 'cancelled' : resultOf(done, this.stopReason, retryAt);
    const cutOff = result === 'stopped' ? failureByInterruption(spec, this.stopReason) : undefined;
    const message =
      cutOff ??
      (result === 'stopped' || result === 'cancelled' ? this.stopReason : (done.warning ?? done.message)) ??
      '';
    const input = { result: cutOff ? 'failed' : result, message };
    const told = {
      input,
      variables: { LULL_RESULT: input.result, LULL_MESSAGE: message.replaceAll('\0', '') },
    };
    const name = input.result === 'succeeded' ? 'success' : input.result === 'failed' ? 'failure' : undefined;
    const hooked = [
      name &&
        (await this.performHooks(name, this.hooksOf(name), { ...told, isCleanUp: cutOff !== undefined })),
      await this.performHooks('finally', run.owed ?? [], { ...told, isCleanUp: true }),
    ];
    const troubles = [done, ...hooked].flatMap(
      (one) => one?.warning ?? (one !== done && one?.result !== 'succeeded' ? one?.message : undefined) ?? [],
    );
    const outcome = { ...done, warning: troubles.join('; ') || undefined };
    return { run, end: host.clock.now(), outcome, stopReason: this.stopReason, bytes, retryAt };
  }

  private hooksOf(name: HookName): WorkSpec[] {
    return (this.spec.hooks?.[name] ?? []).map((hook) => withinJob(hook, this.spec));
  }

  /** One after another. A failure ends the list, except that of a clean-up, whose every part is owed. */
  private async performHooks(
    hook: HookName,
    works: WorkSpec[],
    shared: Omit<Piece, 'work'>,
  ): Promise<Outcome> {
    let outcome: Outcome = { result: 'succeeded' };
    for (const [index, work] of works.entries()) {
      this.hook = hook;
      this.progress = null;
      this.host.progressed(this.jobId);
      const step = `hooks.${hook}${index ? `.${index + 1}` : ''}`;
      const { result, message, warning, memory, exitCode, fatal, stalled } = await this.performPiece({
        ...shared,
        work,
        step,
        hook,
      });
      if (memory !== undefined) await this.host.remember(this.run, step, memory).catch(() => undefined);
      if (result === 'succeeded') {
        if (work.remind) this.host.remind(this.run, work.remind);
        if (warning) outcome.warning ??= `the ${hook} hook: ${warning}`;
        continue;
      }
      if (outcome.result === 'succeeded')
        outcome = {
          result,
          exitCode,
          fatal,
          stalled,
          message: `the ${hook} hook failed: ${message ?? 'it gave no reason'}`,
        };
      if (!shared.isCleanUp) break;
    }
    this.hook = undefined;
    return outcome;
  }

  private performSteps(job: Job, input: Json): Promise<Outcome> {
    const { spec, host } = this;
    const { tool, exit, stop, priority } = spec;
    const limits = { timeoutMs: millis(spec.timeout), stop: (limit: Limit) => this.stop(limit) };
    return withinLimits(host.clock, spec, limits, () =>
      runSteps(spec.steps ?? [], input, job.steps ?? {}, {
        limit: host.concurrency(),
        isStopped: () => this.stopReason !== undefined,
        perform: (step, stepInput) =>
          this.performPiece({
            work: { tool, exit, stop, priority, ...withinJob(step, spec) },
            input: stepInput,
            step: step.name,
          }),
        pause: (ms) => this.pause(ms),
        save: (step, status, memory) => host.saveStep(this.run, step, status, memory),
      }),
    );
  }

  /** Ends early at a stop. */
  private pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const end = () => {
        cancel();
        this.stoppers.delete(end);
        resolve();
      };
      const cancel = this.host.clock.after(this.stopReason ? 0 : ms, end);
      this.stoppers.add(end);
    });
  }

  private timeoutOf({ work, isCleanUp }: Piece): number {
    if (work.timeout !== undefined) return millis(work.timeout);
    if (isCleanUp) return CLEAN_UP_TIMEOUT;
    return this.spec.longRunning ? 0 : (traitsOf(work).timeoutMs ?? 0);
  }

  private async performPiece(piece: Piece): Promise<Outcome> {
    const inputFault = dataFault(piece.input);
    if (inputFault) return { result: 'failed', message: `its merged input ${inputFault}` };
    const [controller, pulse] = [new AbortController(), new Pulse()];
    const abort = (reason: StopReason) => controller.abort(reason);
    if (!piece.isCleanUp) this.stoppers.add(abort);
    if (this.stopReason && !this.isDecided) abort(this.stopReason);
    // A step or a hook that passes a limit fails alone.
    const stop = piece.step === undefined ? (limit: Limit) => this.stop(limit) : abort;
    const outcome = await withinLimits(
      this.host.clock,
      piece.work,
      { timeoutMs: this.timeoutOf(piece), pulse, stop },
      () => this.host.workers.run(this.task(piece, controller, pulse)),
    );
    this.stoppers.delete(abort);
    return outcome;
  }

  private task(
    { work, input, step, hook, variables }: Piece,
    controller: AbortController,
    pulse: Pulse,
  ): Task {
    const { host, run } = this;
    let shown: Progress | undefined;
    return {
      runId: run.id,
      job: run.job,
      jobId: run.jobId,
      step,
      hook,
      heading: step ?? (this.spec.hooks?.before && run.job),
      work,
      variables: variables ? { ...run.variables, ...variables } : run.variables,
      attempt: run.attempt,
      cause: run.cause,
      input,
      get signal() {
        return controller.signal;
      },
      setProgress: (progress) => {
        if (!sameData(shown, progress)) pulse.beat();
        this.progress = shown = progress;
        host.progressed(run.jobId);
      },
      countBytes: (bytes) => {
        pulse.beat();
        this.bytes[host.isMetered() ? 'metered' : 'unmetered'] += bytes;
      },
      watchActivity: (ask) => void (pulse.ask = ask),
      trackProcess: (mark: ProcessMark) => {
        run.processes = [...(run.processes ?? []), mark];
        host.saveProcesses(run);
      },
      recall: (shelf) => host.recall(run.jobId, shelf ? shelfNamed(shelf) : (step ?? '')),
      remember: (memory, shelf) => host.remember(run, shelf ? shelfNamed(shelf) : (step ?? ''), memory),
    };
  }
}
