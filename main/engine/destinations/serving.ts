import { type Json } from '../../base/data.js';
import { logged } from '../../base/own-log.js';
import { uniqueProblems } from '../../catalog/problems.js';
import type { Signals } from '../../catalog/signals.js';
import type { Progress } from '../../catalog/tools/tool.js';
import {
  type FullNeeds,
  awaitedNeedsOf,
  checkNeeds,
  holdsStart,
  ownNeedsOf,
  usesNetwork,
} from '../dispatch/needs.js';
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
}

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
  private readonly destinations: JobDestination[];
  private readonly outcomes = new Map<string, Outcome>();
  private ended: (() => void) | undefined;

  constructor(private readonly server: Server) {
    this.destinations = destinationsOf(server.spec);
  }

  /** Settles once none is under way. With `instead`, that is the outcome of each, and no work is done. */
  async serve(instead?: Outcome): Promise<Outcome> {
    const ended = new Promise<void>((resolve) => (this.ended = resolve));
    for (const destination of this.readyOnes(this.server.host.situation()))
      void this.serveOne(destination, instead);
    if (this.underWay.size) await ended;
    this.ended = undefined;
    return this.outcome();
  }

  /** The needs of those under way, and of those that are due and wait for them. */
  get needs(): { running: FullNeeds[]; waiting: FullNeeds[] } {
    return {
      running: [...this.underWay.values()].flatMap(({ watch }) => watch.needs ?? []),
      waiting: this.dueOnes().map((one) => awaitedNeedsOf(this.server.spec, one, this.server.isForced)),
    };
  }

  /** When the clock next makes one due. */
  get nextDueAt(): number {
    const now = this.server.host.clock.now();
    return Math.min(...this.dueTimes().flatMap(({ dueAt }) => (dueAt > now ? dueAt : [])));
  }

  get progress(): Progress | null {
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

  private dueTimes(): (JobDestination & { dueAt: number })[] {
    const { host, run } = this.server;
    const job = this.server.isStopped() ? undefined : host.jobOf(run);
    const current = job ? destinationsOf(job.spec).map(({ key }) => key) : [];
    return this.destinations
      .filter(({ key }) => current.includes(key) && !this.underWay.has(key))
      .map((one) => ({ ...one, dueAt: job ? dueDuringRun(job, one.key, host.clock.zone()) : Infinity }));
  }

  private dueOnes(): JobDestination[] {
    return this.dueTimes().filter(({ dueAt }) => dueAt <= this.server.host.clock.now());
  }

  private readyOnes({ signals, networkSettling }: ReturnType<AttemptHost['situation']>): JobDestination[] {
    const { spec, run, isForced } = this.server;
    return this.dueOnes().filter((destination) => {
      const needs = awaitedNeedsOf(spec, destination, isForced);
      const isSettling = networkSettling && run.cause !== 'manual' && usesNetwork(needs);
      return !isSettling && !checkNeeds(needs, signals).some(holdsStart);
    });
  }

  private async serveOne(destination: JobDestination, instead?: Outcome): Promise<void> {
    const { host, run, spec, freezer, isForced } = this.server;
    const controller = new AbortController();
    // To freeze it would freeze the others too. A backup that is stopped keeps what it has uploaded.
    const watched = { spec, freezer, canFreeze: () => false, changed: () => undefined };
    const needs = isForced || spec.whenLost === 'finish' ? undefined : ownNeedsOf(spec, destination);
    const stop = (need: StopReason) => controller.abort(need);
    const watch = new NeedWatch({ ...watched, stop }, host.clock, needs, host.isMetered());
    const served: Served = { destination, watch, progress: null };
    this.underWay.set(destination.key, served);
    run.destinations = [...new Set([...(run.destinations ?? []), destination.name])];
    try {
      await host.beginDestination(run, destination.key);
      const outcome =
        instead ??
        (await this.server.perform(destination, controller.signal, (now) => (served.progress = now)));
      if (controller.signal.aborted) this.stoppedBy = controller.signal.reason as StopReason;
      else if (!this.server.isStopped())
        this.outcomes.set(
          destination.name,
          await host.endDestination(run, destination.key, outcome, this.underWay.size > 1),
        );
    } catch (error) {
      logged(`storing how a destination of ${run.job} stands`)(error);
      this.stoppedBy = 'crash';
      this.ended?.();
      this.ended = undefined;
    }
    watch.end();
    this.underWay.delete(destination.key);
    if (!this.underWay.size) this.ended?.();
    host.wake();
  }

  /** A failure of one is a failure of the run. One that is tried again does not take the others' success away. */
  private outcome(): Outcome {
    const named = this.destinations.flatMap(({ name }) => {
      const outcome = this.outcomes.get(name);
      return outcome ? { ...outcome, name } : [];
    });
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
