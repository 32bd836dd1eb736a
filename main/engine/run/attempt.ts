import { type Json, amended, dataFault, sameData } from '../../base/data.js';
import { messageOf } from '../../base/errors.js';
import { logError, logged } from '../../base/own-log.js';
import { MINUTE, millis } from '../../base/units.js';
import type { NeedKey } from '../../catalog/needs/index.js';
import { plainFailure, warningOf } from '../../catalog/problems.js';
import type { Signals } from '../../catalog/signals.js';
import type { Progress } from '../../catalog/tools/tool.js';
import { isQuestion, reminderOf, requestOf, traitsOf } from '../../kinds/index.js';
import type { Shift } from '../clock/shift.js';
import { moveRunTimes, moveVerdictTimes } from '../clock/stored-times.js';
import { needsOf, variablesOf } from '../dispatch/needs.js';
import { runsAtMostOnce } from '../life/interruption.js';
import type { Job } from '../life/job.js';
import {
  type Outcome,
  type ProcessMark,
  type Run,
  type StopReason,
  type Verdict,
  withWarnings,
} from '../life/run.js';
import type { Task } from '../ports.js';
import { type HookName, type JobSpec, withinJob } from '../spec.js';
import type { AttemptHost } from './attempt-host.js';
import { Freezer } from './freezer.js';
import { type HookRunner, runHooksAfter, runHooksBefore, skipCutOffHook, verdictOf } from './hooks.js';
import { type Limit, Pulse, withinLimits } from './limits.js';
import { NeedWatch } from './need-watch.js';
import type { Ending } from './settle.js';
import { runSteps } from './steps.js';
import { Tally } from './tally.js';
import { hasDestinations } from '../destinations/list.js';
import { Serving } from '../destinations/serving.js';
import type { HealthRecord } from '../health/record.js';

/** The time limit of a hook that nothing else can stop. */
const CLEAN_UP_TIMEOUT = 10 * MINUTE;

/** One piece of a run: the job's own work, a step or a hook. */
interface Piece extends Pick<Task, 'work' | 'input' | 'step' | 'hook' | 'variables' | 'destination'> {
  /** Stops it alone. */
  signal?: AbortSignal;
  /** Hears of its progress, which is then not that of the whole run. */
  progressed?: (progress: Progress) => void;
  /** No stop reaches it, and so it always has a time limit. */
  isCleanUp?: boolean;
}

/** One run in memory, from its start until its end is stored. It keeps the definition that it began with. */
export class Attempt {
  progress: Progress | null = null;
  stopReason: StopReason | undefined;
  /** The hook that is running. */
  hook: HookName | undefined;
  readonly needWatch: NeedWatch;
  readonly serving: Serving | undefined;
  readonly bytes = { metered: 0, unmetered: 0 };
  private readonly stoppers = new Set<(reason: StopReason) => void>();
  private readonly freezer: Freezer;
  private readonly tally: Tally;
  private readonly begunAt: number;
  /** The work is over, and no stop changes how it went. */
  private isDecided = false;
  private isTrial: boolean | undefined;
  private input: Json = {};
  private healthAtStart: HealthRecord | undefined;

  constructor(
    private readonly host: AttemptHost,
    readonly run: Run,
    readonly spec: JobSpec,
    forced: boolean,
  ) {
    const freezer = new Freezer(host.clock, () => this.needWatch.giveUp());
    this.freezer = freezer;
    this.tally = new Tally(() => freezer.monotonic());
    this.begunAt = freezer.monotonic();
    const watched = {
      spec,
      freezer,
      canFreeze: () =>
        [...(spec.hooks?.before ?? []), ...(spec.steps ?? [spec])].every((work) =>
          host.workers.canFreeze(work),
        ),
      stop: (need: NeedKey) => this.stop(need),
      changed: () => host.progressed(run.jobId),
    };
    const needs = forced || spec.whenLost === 'finish' ? undefined : needsOf(spec);
    this.needWatch = new NeedWatch(watched, host.clock, needs, host.isMetered());
    this.serving = hasDestinations(spec)
      ? new Serving({
          ...{ host, run, spec, freezer, isForced: forced },
          isStopped: () => this.stopReason !== undefined || this.isDecided,
          perform: ({ name, spec: work }, signal, progressed) =>
            this.performPiece({ work, input: this.input, destination: name, signal, progressed }),
          showProgress: (progress) => this.showProgress(progress),
        })
      : undefined;
  }

  get jobId(): number {
    return this.run.jobId;
  }

  stop(reason: StopReason): void {
    // A cancel outranks a stop already under way, which would have run the job again.
    const isCancel = reason === 'cancelled' || reason === 'replaced';
    if (isCancel || (!this.stopReason && !this.isDecided)) this.stopReason = reason;
    else if (!this.isDecided) return;
    this.needWatch.end();
    for (const stopper of this.stoppers) stopper(reason);
  }

  mindSignals(signals: Signals): void {
    this.tally.setOnBattery(signals.power === 'battery');
    this.needWatch.mind(signals);
    this.serving?.mind(signals);
  }

  /** The clock has been set. */
  moveTimes({ expected, move }: Shift): void {
    const { verdict } = this.run;
    const { at = expected } = verdict ?? {};
    // The work may have ended between the setting of the clock and the turn that notices it.
    const isByNewClock = Math.abs(at - this.host.clock.now()) < Math.abs(at - expected);
    moveRunTimes(this.run, move);
    if (verdict && !isByNewClock) moveVerdictTimes(verdict, move);
    this.needWatch.frozenUntil &&= move(this.needWatch.frozenUntil);
  }

  /** Its ending, which was made before the turn that stores it. The clock may have been set in between. */
  withCurrentTimes(ending: Ending): Ending {
    const { start, dueAt, window, missed, waited, snooze, verdict } = this.run;
    return amended(ending, {
      run: { ...ending.run, start, dueAt, window, missed, waited, snooze },
      end: Math.max(start, Math.min(this.host.clock.now(), ending.end)),
      retryAt: ending.retryAt && verdict?.retryAt,
    });
  }

  /** How long it has worked for, without the time frozen. */
  get workedMs(): number {
    return this.freezer.monotonic() - this.begunAt;
  }

  async perform(job: Job, signals: () => Signals): Promise<Ending> {
    const { spec } = this;
    this.isTrial = job.isTrial;
    this.tally.setOnBattery(this.host.isOnBattery());
    if (spec.needs ?? spec.on) this.run.variables = variablesOf(spec, signals());
    const input = job.input ?? {};
    const before = spec.hooks?.before && (await runHooksBefore(spec, input, this.hookRunner()));
    const refusal = before?.result === 'succeeded' ? undefined : before;
    if (this.serving) {
      this.input = input;
      this.healthAtStart = job.health;
      const served = await this.serving.serve(refusal);
      this.stopReason ??= this.serving.stoppedBy;
      return this.conclude(withWarnings(served, refusal ? [] : before?.warnings));
    }
    if (refusal) return this.conclude(refusal);
    const outcome = await (spec.steps
      ? this.performSteps(job, input)
      : this.performPiece({ work: spec, input }));
    return this.conclude(withWarnings(outcome, before?.warnings));
  }

  /** For a run of an earlier owner: waits until what is left of it is gone, and runs the hooks that it owes. */
  async reap(lastSeen: number): Promise<Ending> {
    const { run } = this;
    this.stopReason = run.verdict ? run.verdict.stopReason : 'crash';
    this.isDecided = run.verdict !== undefined;
    const lasted = Math.max(run.start, lastSeen, run.verdict?.at ?? 0) - run.start;
    await this.host.workers.reap(run, this.spec);
    if (run.verdict && runsAtMostOnce(this.spec)) skipCutOffHook(run.verdict);
    const ending = await (run.verdict ? this.followUp(run.verdict) : this.conclude({ result: 'failed' }));
    // What it had cost went with the owner that measured it.
    return { ...ending, run: { ...ending.run, usage: undefined }, end: run.start + lasted };
  }

  /** For an error of Lull's own on the way. Work that has ended keeps its result. */
  failedWith(error: unknown): Ending {
    logError(`running "${this.run.job}"`, error);
    const trouble = `Lull could not handle its run: ${messageOf(error)}`;
    const { verdict } = this.run;
    this.needWatch.end();
    const summary = 'Lull could not handle its run';
    if (!verdict) return this.ending({ result: 'failed', message: trouble, failure: plainFailure(summary) });
    return this.ending(withWarnings(verdict.outcome, [warningOf('unhandled', summary, trouble)]));
  }

  /** Stores how the work went, and then runs the hooks that follow it. */
  private async conclude(outcome: Outcome): Promise<Ending> {
    const { run, spec, host } = this;
    this.isDecided = true;
    this.needWatch.end();
    if (outcome.stalled) this.stopReason ??= 'stall';
    if (!spec.hooks && !run.owed) return this.ending(outcome);
    run.verdict = {
      ...verdictOf(spec, outcome, this.stopReason, host.retryTime(run, outcome)),
      at: host.clock.now(),
    };
    await host.saveRun(run);
    return this.followUp(run.verdict);
  }

  private async followUp(verdict: Verdict): Promise<Ending> {
    const warnings = await runHooksAfter(verdict, this.run.owed ?? [], this.hookRunner());
    return { ...this.ending(withWarnings(verdict.outcome, warnings)), retryAt: verdict.retryAt };
  }

  private ending(outcome: Outcome): Ending {
    const { run, stopReason, bytes } = this;
    return {
      run: { ...run, usage: this.tally.total(), pausedMs: this.freezer.totalMs || undefined },
      end: this.host.clock.now(),
      outcome,
      stopReason,
      bytes,
      asked: isQuestion(this.spec),
      healthAtStart: this.healthAtStart,
    };
  }

  private showProgress(progress: Progress | null): void {
    this.progress = progress;
    this.host.progressed(this.jobId);
  }

  private hookRunner(): HookRunner {
    const { host, run } = this;
    return {
      saveVerdict: () => host.saveRun(run),
      perform: async (piece) => {
        this.hook = piece.hook;
        this.showProgress(null);
        const outcome = await this.performPiece(piece);
        if (outcome.memory !== undefined)
          await host
            .remember(run, piece.step, outcome.memory)
            .catch(logged(`keeping the state of a hook of ${run.job}`));
        const reminder = reminderOf(piece.work);
        if (outcome.result === 'succeeded' && reminder) host.remind(run, reminder);
        this.hook = undefined;
        return outcome;
      },
    };
  }

  private performSteps(job: Job, input: Json): Promise<Outcome> {
    const { spec, host } = this;
    const { tool, exit, stop, priority } = spec;
    const limits = { timeoutMs: millis(spec.timeout), stop: (limit: Limit) => this.stop(limit) };
    return withinLimits(this.freezer, spec, limits, () =>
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
    const controller = new AbortController();
    const pulse = new Pulse();
    const abort = (reason: StopReason) => controller.abort(reason);
    if (!piece.isCleanUp) this.stoppers.add(abort);
    if (this.stopReason && !this.isDecided) abort(this.stopReason);
    piece.signal?.addEventListener('abort', () => abort(piece.signal?.reason as StopReason));
    if (piece.signal?.aborted) abort(piece.signal.reason as StopReason);
    // A step, a hook or a destination that passes a limit fails alone.
    const stop = (piece.step ?? piece.destination) === undefined ? (limit: Limit) => this.stop(limit) : abort;
    // The server may have acted on a request that has timed out.
    const retriesTimeout = requestOf(piece.work) !== undefined && !runsAtMostOnce(this.spec);
    const outcome = await withinLimits(
      this.freezer,
      piece.work,
      { timeoutMs: this.timeoutOf(piece), retriesTimeout, pulse, stop },
      () => this.host.workers.run(this.task(piece, controller, pulse)),
    );
    this.stoppers.delete(abort);
    return outcome;
  }

  private task(
    { work, input, step, hook, variables, destination, progressed }: Piece,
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
      destination,
      heading: step ?? (this.spec.hooks?.before && run.job),
      work,
      variables: variables ? { ...run.variables, ...variables } : run.variables,
      isTrial: this.isTrial,
      attempt: run.attempt,
      cause: run.cause,
      input,
      get signal() {
        return controller.signal;
      },
      freezing: this.freezer,
      countUsage: (spent) => this.tally.add(spent),
      setProgress: (progress) => {
        if (!sameData(shown, progress)) pulse.beat();
        shown = progress;
        if (progressed) progressed(progress);
        else this.showProgress(progress);
      },
      countBytes: (bytes) => {
        pulse.beat();
        this.bytes[host.isMetered() ? 'metered' : 'unmetered'] += bytes;
      },
      watchActivity: (ask) => void (pulse.ask = ask),
      trackProcess: (mark: ProcessMark) => {
        run.processes = [...(run.processes ?? []), mark];
        // Should the mark not be stored, a later owner still finds the processes by their environment.
        void host.saveRun(run);
      },
      recall: () => host.recall(run.jobId, step ?? ''),
      remember: (memory) => host.remember(run, step ?? '', memory),
      recallCookies: () => Promise.resolve(host.recallCookies(run.jobId)),
      rememberCookies: (jar) => host.rememberCookies(run, jar),
    };
  }
}
