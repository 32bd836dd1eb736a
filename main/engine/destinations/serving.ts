import { type Json } from '../../base/data.js';
import { logged } from '../../base/own-log.js';
import { uniqueProblems } from '../../catalog/problems.js';
import type { Signals } from '../../catalog/signals.js';
import type { Progress } from '../../catalog/tools/tool.js';
import { type FullNeeds, awaitedNeedsOf, checkNeeds, holdsStart, usesNetwork } from '../dispatch/needs.js';
import type { Outcome, Run, StopReason } from '../life/run.js';
import type { AttemptHost } from '../run/attempt-host.js';
import type { Freezer } from '../run/freezer.js';
import { NeedWatch } from '../run/need-watch.js';
import type { JobSpec } from '../spec.js';
import { dueDuringRun } from './due.js';
import { type JobDestination, destinationsOf } from './list.js';

/** What the attempt that serves the destinations does for them. */
export interface Server {
  host: AttemptHost;
  run: Run;
  spec: JobSpec;
  freezer: Freezer;
  isForced: boolean;
  isStopped(): boolean;
  /** `signal` stops this destination alone. */
  perform(
    destination: JobDestination,
    signal: AbortSignal,
    progressed: (progress: Progress) => void,
  ): Promise<Outcome>;
  showProgress(progress: Progress | null): void;
}

type Waiting = JobDestination & { dueAt: number; awaited: FullNeeds };

interface Served {
  destination: JobDestination;
  watch: NeedWatch;
  progress: Progress | null;
}

/** The part of an attempt that serves its destinations side by side. One whose needs come to hold meanwhile joins in. */
export class Serving {
  /** By key. */
  readonly underWay = new Map<string, Served>();
  /** The need whose loss has stopped one of them. */
  stoppedBy: StopReason | undefined;
  private readonly outcomes = new Map<string, Outcome>();
  private ended: (() => void) | undefined;
  private instead: Outcome | undefined;
  /** After the store has failed, none joins in. */
  private isClosed = false;

  constructor(private readonly server: Server) {}

  /** Settles once none is under way. With `instead`, that is the outcome of each, and no work is done. */
  async serve(instead?: Outcome): Promise<Outcome> {
    const ended = new Promise<void>((resolve) => (this.ended = resolve));
    this.instead = instead;
    for (const one of this.readyOnes(this.server.host.situation())) void this.serveOne(one);
    if (this.underWay.size) await ended;
    this.ended = undefined;
    return this.outcome();
  }

  /** The needs of those under way, and of those that are due and wait for them. */
  get needs(): { running: FullNeeds[]; waiting: FullNeeds[] } {
    return {
      running: [...this.underWay.values()].flatMap(({ watch }) => watch.needs ?? []),
      waiting: this.dueOnes().map(({ awaited }) => awaited),
    };
  }

  /** When the clock next makes one due. */
  get nextDueAt(): number {
    const now = this.server.host.clock.now();
    return Math.min(...this.dueTimes().flatMap(({ dueAt }) => (dueAt > now ? dueAt : [])));
  }

  private get progress(): Progress | null {
    const all = [...this.underWay.values()].flatMap(({ destination, progress }) =>
      progress ? { ...progress, text: [destination.name, progress.text].filter(Boolean).join(': ') } : [],
    );
    const fractions = all.flatMap(({ fraction }) => fraction ?? []);
    const fraction = fractions.length === all.length ? Math.min(...fractions) : null;
    return all.length ? { fraction, text: all.map(({ text }) => text).join('; ') } : null;
  }

  mind(signals: Signals): void {
    for (const { watch } of this.underWay.values()) watch.mind(signals);
    if (!this.ended) return;
    const situation = { ...this.server.host.situation(), signals };
    if (situation.held || this.server.freezer.isFrozen) return;
    for (const destination of this.readyOnes(situation)) void this.serveOne(destination);
  }

  /** As the job has them now, since a run may last for days, and a key may have been mended meanwhile. */
  private dueTimes(): Waiting[] {
    const { host, run, isForced } = this.server;
    const job = this.isClosed || this.server.isStopped() ? undefined : host.jobOf(run);
    if (!job) return [];
    return destinationsOf(job.spec)
      .filter(({ key }) => !this.underWay.has(key))
      .map((one) => ({
        ...one,
        dueAt: dueDuringRun(job, one.key, host.clock.zone()),
        awaited: awaitedNeedsOf(job, one, isForced),
      }));
  }

  private dueOnes(): Waiting[] {
    return this.dueTimes().filter(({ dueAt }) => dueAt <= this.server.host.clock.now());
  }

  private readyOnes({ signals, networkSettling }: ReturnType<AttemptHost['situation']>): Waiting[] {
    const isSettling = networkSettling && this.server.run.cause !== 'manual';
    return this.dueOnes().filter(
      ({ awaited }) =>
        !(isSettling && usesNetwork(awaited)) && !checkNeeds(awaited, signals).some(holdsStart),
    );
  }

  private async serveOne(destination: Waiting): Promise<void> {
    const { host, run, spec, freezer, isForced } = this.server;
    const controller = new AbortController();
    // To freeze it would freeze the others too. A backup that is stopped keeps what it has uploaded.
    const watched = { spec, freezer, canFreeze: () => false, changed: () => undefined };
    const needs = isForced || spec.whenLost === 'finish' ? undefined : destination.awaited;
    const stop = (need: StopReason) => controller.abort(need);
    const watch = new NeedWatch({ ...watched, stop }, host.clock, needs, host.isMetered());
    const served: Served = { destination, watch, progress: null };
    const progressed = (progress: Progress) => {
      served.progress = progress;
      this.server.showProgress(this.progress);
    };
    this.underWay.set(destination.key, served);
    run.destinations = [...new Set([...(run.destinations ?? []), destination.name])];
    try {
      await host.beginDestination(run, destination.key);
      const outcome = this.instead ?? (await this.server.perform(destination, controller.signal, progressed));
      if (controller.signal.aborted) this.stoppedBy = controller.signal.reason as StopReason;
      else if (!this.server.isStopped())
        this.outcomes.set(
          destination.name,
          await host.endDestination(run, destination.key, outcome, this.underWay.size > 1),
        );
    } catch (error) {
      logged(`storing how a destination of ${run.job} stands`)(error);
      this.stoppedBy = 'crash';
      this.isClosed = true;
    }
    watch.end();
    this.underWay.delete(destination.key);
    this.server.showProgress(this.progress);
    if (!this.underWay.size) this.ended?.();
    host.wake();
  }

  /** A failure of one is a failure of the run. One that is tried again does not take the others' success away. */
  private outcome(): Outcome {
    const named = [...this.outcomes].map(([name, outcome]) => ({ ...outcome, name }));
    const order = this.server.run.destinations ?? [];
    named.sort((one, other) => order.indexOf(one.name) - order.indexOf(other.name));
    const having = (result: Outcome['result']) => named.filter((one) => one.result === result);
    const inOrder = [...having('failed'), ...having('succeeded'), ...having('retry')];
    const [first] = inOrder;
    if (!first) {
      this.stoppedBy ??= 'disks';
      return { result: 'failed' };
    }
    this.stoppedBy = undefined;
    const outputs = having('succeeded').map(({ name, output }): [string, Json] => [name, output ?? null]);
    return {
      result: first.result,
      failure: first.result === 'failed' ? first.failure : undefined,
      fatal: first.result === 'failed' || undefined,
      message: inOrder.map(({ name, message, result }) => `${name}: ${message ?? result}`).join('. '),
      warnings: uniqueProblems(named.flatMap(({ warnings = [] }) => warnings)),
      output: { destinations: Object.fromEntries(outputs) },
    };
  }
}
