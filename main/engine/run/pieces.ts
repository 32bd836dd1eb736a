import { dataFault, sameData } from '../../base/data.js';
import { MINUTE, millis } from '../../base/units.js';
import type { Progress } from '../../catalog/tools/tool.js';
import { requestOf, traitsOf } from '../../kinds/index.js';
import { runsAtMostOnce } from '../life/interruption.js';
import type { Outcome, ProcessMark, Run, StopReason } from '../life/run.js';
import type { Task } from '../ports.js';
import type { JobSpec } from '../spec.js';
import type { AttemptHost } from './attempt-host.js';
import type { Freezer } from './freezer.js';
import { type Limit, Pulse, withinLimits } from './limits.js';
import type { Tally } from './tally.js';

/** The time limit of a hook that nothing else can stop. */
const CLEAN_UP_TIMEOUT = 10 * MINUTE;

/** One piece of a run: the job's own work, a step or a hook. */
export interface Piece extends Pick<Task, 'work' | 'input' | 'step' | 'hook' | 'variables' | 'destination'> {
  /** Stops it alone. */
  signal?: AbortSignal;
  /** Hears of its progress, which is then not that of the whole run. */
  progressed?: (progress: Progress) => void;
  /** No stop reaches it, and so it always has a time limit. */
  isCleanUp?: boolean;
}

/** The attempt that the pieces belong to. */
interface Whole {
  host: AttemptHost;
  run: Run;
  spec: JobSpec;
  freezer: Freezer;
  tally: Tally;
  stopReason(): StopReason | undefined;
  isDecided(): boolean;
  stop(limit: Limit): void;
  showProgress(progress: Progress): void;
}

/** Hands the pieces of one attempt to the workers, each within its limits. */
export class Pieces {
  readonly bytes = { metered: 0, unmetered: 0 };
  isTrial: boolean | undefined;
  private readonly stoppers = new Set<(reason: StopReason) => void>();
  /** Read at the start, since the job may be gone by the time of its last hook. */
  private readonly shellVariables: Task['shellVariables'];

  constructor(private readonly whole: Whole) {
    this.shellVariables = whole.host.shellVariablesOf(whole.run.jobId);
  }

  /** Stops all that are under way. */
  stop(reason: StopReason): void {
    for (const stopper of this.stoppers) stopper(reason);
  }

  /** Ends early at a stop. */
  pause(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const end = () => {
        cancel();
        this.stoppers.delete(end);
        resolve();
      };
      const cancel = this.whole.host.clock.after(this.whole.stopReason() ? 0 : ms, end);
      this.stoppers.add(end);
    });
  }

  private timeoutOf({ work, isCleanUp }: Piece): number {
    if (work.timeout !== undefined) return millis(work.timeout);
    if (isCleanUp) return CLEAN_UP_TIMEOUT;
    return this.whole.spec.longRunning ? 0 : (traitsOf(work).timeoutMs ?? 0);
  }

  async perform(piece: Piece): Promise<Outcome> {
    const inputFault = dataFault(piece.input);
    if (inputFault) return { result: 'failed', message: `its merged input ${inputFault}` };
    const controller = new AbortController();
    const pulse = new Pulse();
    const abort = (reason: StopReason) => controller.abort(reason);
    if (!piece.isCleanUp) this.stoppers.add(abort);
    const stopped = this.whole.stopReason();
    if (stopped && !this.whole.isDecided()) abort(stopped);
    piece.signal?.addEventListener('abort', () => abort(piece.signal?.reason as StopReason));
    if (piece.signal?.aborted) abort(piece.signal.reason as StopReason);
    // A step, a hook or a destination that passes a limit fails alone.
    const stop =
      (piece.step ?? piece.destination) === undefined ? (limit: Limit) => this.whole.stop(limit) : abort;
    // The server may have acted on a request that has timed out.
    const retriesTimeout = requestOf(piece.work) !== undefined && !runsAtMostOnce(this.whole.spec);
    const outcome = await withinLimits(
      this.whole.freezer,
      piece.work,
      { timeoutMs: this.timeoutOf(piece), retriesTimeout, pulse, stop },
      () => this.whole.host.workers.run(this.task(piece, controller, pulse)),
    );
    this.stoppers.delete(abort);
    return outcome;
  }

  private task(
    { work, input, step, hook, variables, destination, progressed }: Piece,
    controller: AbortController,
    pulse: Pulse,
  ): Task {
    const { host, run } = this.whole;
    let shown: Progress | undefined;
    return {
      runId: run.id,
      job: run.job,
      jobId: run.jobId,
      step,
      hook,
      destination,
      heading: step ?? (this.whole.spec.hooks?.before && run.job),
      work,
      variables: variables ? { ...run.variables, ...variables } : run.variables,
      shellVariables: this.shellVariables,
      zone: this.whole.spec.timezone ?? host.clock.zone(),
      announcesOutput: this.whole.spec.notify === 'output' && !hook,
      isTrial: this.isTrial,
      attempt: run.attempt,
      cause: run.cause,
      input,
      get signal() {
        return controller.signal;
      },
      freezing: this.whole.freezer,
      countUsage: (spent) => this.whole.tally.add(spent),
      setProgress: (progress) => {
        if (!sameData(shown, progress)) pulse.beat();
        shown = progress;
        if (progressed) progressed(progress);
        else this.whole.showProgress(progress);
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
