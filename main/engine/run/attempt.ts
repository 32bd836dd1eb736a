import { type Json, amended } from '../../base/data.js';
import { messageOf } from '../../base/errors.js';
import { logError, logged } from '../../base/own-log.js';
import type { NeedKey } from '../../catalog/needs/index.js';
import { plainFailure, warningOf } from '../../catalog/problems.js';
import type { Signals } from '../../catalog/signals.js';
import type { Progress } from '../../catalog/tools/tool.js';
import { isQuestion, reminderOf } from '../../kinds/index.js';
import type { Shift } from '../clock/shift.js';
import { moveRunTimes, moveVerdictTimes } from '../clock/stored-times.js';
import { needsOf, variablesOf } from '../dispatch/needs.js';
import { runsAtMostOnce } from '../life/interruption.js';
import type { Job } from '../life/job.js';
import { type Outcome, type Run, type StopReason, type Verdict, withWarnings } from '../life/run.js';
import { type HookName, type JobSpec, withinJob } from '../spec.js';
import type { AttemptHost } from './attempt-host.js';
import { Freezer } from './freezer.js';
import { type HookRunner, runHooksAfter, runHooksBefore, skipCutOffHook, verdictOf } from './hooks.js';
import { type Limit, withinLimits } from './limits.js';
import { Pieces } from './pieces.js';
import { millis } from '../../base/units.js';
import { NeedWatch } from './need-watch.js';
import type { Ending } from './settle.js';
import { runSteps } from './steps.js';
import { Tally } from './tally.js';
import { hasDestinations } from '../destinations/list.js';
import { Serving } from '../destinations/serving.js';
import type { HealthRecord } from '../health/record.js';
import { LONG_RUN, isLikelyLong } from '../dispatch/slots.js';

/** One run in memory, from its start until its end is stored. It keeps the definition that it began with. */
export class Attempt {
  progress: Progress | null = null;
  stopReason: StopReason | undefined;
  isLikelyLong = false;
  /** The hook that is running. */
  hook: HookName | undefined;
  readonly needWatch: NeedWatch;
  readonly serving: Serving | undefined;
  private readonly pieces: Pieces;
  private readonly freezer: Freezer;
  private readonly tally: Tally;
  private readonly begunAt: number;
  /** The work is over, and no stop changes how it went. */
  private isDecided = false;
  private input: Json = {};
  private healthAtStart: HealthRecord | undefined;

  constructor(
    private readonly host: AttemptHost,
    readonly run: Run,
    readonly spec: JobSpec,
    forced: boolean,
  ) {
    const freezer = new Freezer(host.clock, () => this.needWatch);
    this.freezer = freezer;
    this.tally = new Tally(() => freezer.monotonic());
    this.begunAt = freezer.monotonic();
    this.pieces = new Pieces({
      ...{ host, run, spec, freezer, tally: this.tally },
      stopReason: () => this.stopReason,
      isDecided: () => this.isDecided,
      stop: (limit) => this.stop(limit),
      showProgress: (progress) => this.showProgress(progress),
    });
    const watched = {
      spec,
      freezer,
      canFreeze: () =>
        [...(spec.hooks?.before ?? []), ...(spec.steps ?? [spec])].every((work) =>
          host.workers.canFreeze(work),
        ),
      stop: (need: NeedKey) => this.stop(need),
      changed: () => {
        host.progressed(run.jobId);
        // A frozen run holds no slot.
        host.wake();
      },
    };
    const needs = forced || spec.whenLost === 'finish' ? undefined : needsOf(spec);
    this.needWatch = new NeedWatch(watched, host.clock, needs, host.isMetered());
    this.serving = hasDestinations(spec)
      ? new Serving({
          ...{ host, run, spec, freezer, isForced: forced },
          isStopped: () => this.stopReason !== undefined || this.isDecided,
          perform: ({ name, spec: work }, signal, progressed) =>
            this.pieces.perform({ work, input: this.input, destination: name, signal, progressed }),
          showProgress: (progress) => this.showProgress(progress),
        })
      : undefined;
  }

  get jobId(): number {
    return this.run.jobId;
  }

  get isFrozen(): boolean {
    return this.needWatch.isFrozen;
  }

  /** Stopping it would throw much work away. */
  get isLong(): boolean {
    return !this.isDecided && (this.isLikelyLong || this.isFrozen || this.workedMs >= LONG_RUN);
  }

  stop(reason: StopReason): void {
    // A cancel outranks a stop already under way, which would have run the job again.
    const isCancel = reason === 'cancelled' || reason === 'replaced';
    if (isCancel || (!this.stopReason && !this.isDecided)) this.stopReason = reason;
    else if (!this.isDecided) return;
    this.needWatch.end();
    this.pieces.stop(reason);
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
    this.pieces.isTrial = job.isTrial;
    this.isLikelyLong = isLikelyLong(job);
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
      : this.pieces.perform({ work: spec, input }));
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
    const { run, stopReason } = this;
    return {
      run: { ...run, usage: this.tally.total(), pausedMs: this.freezer.totalMs || undefined },
      end: this.host.clock.now(),
      workedMs: this.workedMs,
      outcome,
      stopReason,
      bytes: this.pieces.bytes,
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
        const outcome = await this.pieces.perform(piece);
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
    const { tool, exit, match, stop, priority } = spec;
    const limits = { timeoutMs: millis(spec.timeout), stop: (limit: Limit) => this.stop(limit) };
    return withinLimits(this.freezer, spec, limits, () =>
      runSteps(spec.steps ?? [], input, job.steps ?? {}, {
        limit: host.concurrency(),
        isStopped: () => this.stopReason !== undefined,
        perform: (step, stepInput) =>
          this.pieces.perform({
            work: { tool, exit, match, stop, priority, ...withinJob(step, spec) },
            input: stepInput,
            step: step.name,
          }),
        pause: (ms) => this.pieces.pause(ms),
        save: (step, status, memory) => host.saveStep(this.run, step, status, memory),
      }),
    );
  }
}
