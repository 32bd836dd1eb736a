import { LullError, messageOf } from '../../base/errors.js';
import { logged } from '../../base/own-log.js';
import type { Progress } from '../../catalog/tools/tool.js';
import type { EngineEvent } from '../events.js';
import type { Job } from '../life/job.js';
import type { Run, StopReason } from '../life/run.js';
import type { Clock, Task, Workers } from '../ports.js';
import type { WorkSpec } from '../spec.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';

/* What a kind does at the user's request besides its runs, such as a restore. It takes no slot, and waits for no need. */

export interface OperationOrder {
  /** The name of its record, such as `restore`. Without one it only looks at something, and leaves no record. */
  name?: string;
  /** Its job, or else what to call it. */
  job: Job | string;
  /** The caller's own word for it, by which that can follow and cancel it. */
  token?: string;
  timeoutMs?: number;
}

export interface Operation {
  readonly run: Run;
  readonly token: string | undefined;
  progress: Progress | null;
}

interface OperationHost {
  clock: Clock;
  store: Store;
  workers: Workers;
  submit: (change: (turn: Turn) => unknown) => Promise<unknown>;
  emit: (event: EngineEvent) => void;
}

/** A task that belongs to no run: nothing that it reports is kept. `step` tells its processes from all others. */
export const detachedTask = (job: string, work: WorkSpec, signal: AbortSignal): Task => ({
  runId: 0,
  jobId: 0,
  job,
  step: crypto.randomUUID(),
  cause: 'manual',
  attempt: 1,
  input: {},
  work,
  signal,
  freezing: { times: 0, listen: () => () => undefined },
  countUsage: () => undefined,
  setProgress: () => undefined,
  countBytes: () => undefined,
  watchActivity: () => undefined,
  trackProcess: () => undefined,
  recall: () => undefined,
  remember: () => Promise.resolve(),
  recallCookies: () => Promise.resolve(undefined),
  rememberCookies: () => Promise.resolve(),
});

/** The one runner of operations. Each has progress and can be cancelled; one with a name has a log and a record too. */
export class Operations {
  private readonly running = new Map<Operation, AbortController>();
  private readonly endings = new Set<Promise<unknown>>();

  private isStopped = false;

  constructor(private readonly host: OperationHost) {}

  get active(): Operation[] {
    return [...this.running.keys()];
  }

  /** `body` gets a task without work, and gives its value with a line for the record. */
  perform<T>(
    order: OperationOrder,
    body: (task: Task) => Promise<{ value: T; message?: string }>,
  ): Promise<T> {
    if (this.isStopped) return Promise.reject(new LullError('no-owner', 'Lull has stopped'));
    const performing = this.track(order, body);
    const ended = performing.catch(() => undefined).finally(() => this.endings.delete(ended));
    this.endings.add(ended);
    return performing;
  }

  cancel(picks: (operation: Operation) => boolean, reason: StopReason = 'cancelled'): void {
    for (const [operation, controller] of this.running) if (picks(operation)) controller.abort(reason);
  }

  /** Settles once all have ended, and that is stored. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.cancel(() => true, 'quit');
    await Promise.all(this.endings);
  }

  /** Ends the record that an earlier owner has left open, once its processes are gone. */
  async reap(run: Run, lastSeen: number): Promise<void> {
    if (this.active.some((operation) => operation.run.id === run.id)) return;
    await this.host.workers.reap(run, {}).catch(logged(`stopping what is left of a ${run.operation}`));
    await this.end(run, { result: 'stopped', stopReason: 'crash', end: Math.max(run.start, lastSeen) });
  }

  private async track<T>(
    { name, job, token, timeoutMs }: OperationOrder,
    body: (task: Task) => Promise<{ value: T; message?: string }>,
  ): Promise<T> {
    const { clock, store } = this.host;
    const run: Run = {
      ...(typeof job === 'string' ? { jobId: 0, job } : { jobId: job.id, job: job.spec.name }),
      ...{ id: 0, operation: name, attempt: 1, cause: 'manual', missed: 0 },
      ...{ start: clock.now(), end: null, result: null },
    };
    const operation: Operation = { run, token, progress: null };
    const controller = new AbortController();
    const { signal } = controller;
    this.running.set(operation, controller);
    const cancelTimeout = timeoutMs ? clock.after(timeoutMs, () => controller.abort('timeout')) : undefined;
    // Files must come back also while the store cannot be written, as on a full disk.
    if (name && !(await this.store(run, () => store.runs.insert(run)))) run.id = 0;
    try {
      const { value, message } = await body(this.taskOf(operation, signal));
      this.running.delete(operation);
      await this.end(run, { result: 'succeeded', message });
      return value;
    } catch (error) {
      this.running.delete(operation);
      if (!signal.aborted) {
        await this.end(run, { result: 'failed', message: messageOf(error) });
        throw error;
      }
      const stopReason = signal.reason as StopReason;
      await this.end(run, { result: stopReason === 'cancelled' ? 'cancelled' : 'stopped', stopReason });
      throw new LullError('failed', 'it was stopped before its end');
    } finally {
      cancelTimeout?.();
    }
  }

  private taskOf(operation: Operation, signal: AbortSignal): Task {
    const { run } = operation;
    return {
      ...detachedTask(run.job, {}, signal),
      runId: run.id,
      // Those without a record have the same id, and stopping one must not stop the processes of another.
      step: run.id ? undefined : `operation ${crypto.randomUUID()}`,
      jobId: run.jobId,
      setProgress: (progress) => {
        operation.progress = progress;
        if (run.operation) this.host.emit({ type: 'operation', run, hasEnded: false });
      },
      trackProcess: (mark) => {
        run.processes = [...(run.processes ?? []), mark];
        if (!run.id) return;
        const { runs } = this.host.store;
        void this.store(run, () => runs.update({ ...run, start: runs.get(run.id)?.start ?? run.start }));
      },
    };
  }

  private async end(run: Run, ending: Partial<Run>): Promise<void> {
    const { clock, store, emit } = this.host;
    if (!run.id) return;
    await this.store(run, (turn) => {
      // The clock may have been set meanwhile, which has moved the stored start.
      const start = store.runs.get(run.id)?.start ?? run.start;
      Object.assign(run, { start, end: Math.max(start, clock.now()), processes: undefined }, ending);
      if (!run.jobId || store.jobs.get(run.jobId)) return store.runs.update(run);
      store.runs.remove(run.id);
      turn.effects.push({ type: 'runs-deleted', ids: [run.id] });
    });
    emit({ type: 'operation', run, hasEnded: true });
  }

  /** Says whether it was stored. */
  private store(run: Run, change: (turn: Turn) => void): Promise<boolean> {
    const changing = this.host.submit((turn) => {
      change(turn);
      turn.effects.push({ type: 'changed', id: run.jobId });
    });
    return changing.then(() => true, logged(`storing the record of a ${run.operation}`, false));
  }
}
