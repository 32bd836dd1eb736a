import { LullError, messageOf } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import type { Signals } from '../catalog/signals.js';
import { type Situation, chargeBudget } from './dispatch/dispatch.js';
import { variablesOf } from './dispatch/needs.js';
import { type Absence, type Observation, SLEEP_GAP, observe, settledAt } from './dispatch/observe.js';
import { applyOverrides, nextOverrideEnd, overridesOf } from './dispatch/overrides.js';
import { schedule } from './dispatch/schedule.js';
import { type Job, isForced } from './life/job.js';
import type { Run } from './life/run.js';
import { isExpedited } from './life/timing.js';
import type { Clock, EngineSettings, SignalSource, Workers } from './ports.js';
import { type AttemptHost, attemptHost } from './run/attempt-host.js';
import { Attempt } from './run/attempt.js';
import { type Ending, settle } from './run/settle.js';
import { type Submission, applyAll } from './submissions.js';
import type { Store } from './tables.js';
import type { Effect, Turn } from './turn.js';

const STORE_RETRY = 2 * SECOND;

export interface EngineParts {
  clock: Clock;
  store: Store;
  signals: SignalSource;
  workers: Workers;
  settings: () => EngineSettings;
}

export type EngineEvent =
  | Extract<Effect, { type: 'started' | 'ended' | 'overdue' | 'runs-deleted' }>
  /** After each turn. `defined` lists jobs whose triggers may have changed. */
  | { type: 'turn'; changed: number[]; defined: number[] }
  | { type: 'progress'; jobId: number }
  /** A hook that is a reminder. */
  | { type: 'reminder'; run: Run; text: string; url?: string }
  | { type: 'fault'; message: string | null };

/**
 * The scheduler. All changes are queued and made in turns: one transaction takes every waiting request and
 * every ended attempt, then starts what may start. Nothing is answered, launched or announced before that
 * commit, and many callers share its cost.
 *
 * Until `start`, it only edits the store, which is all that a command needs when no owner is running.
 */
export class Engine {
  readonly store: Store;
  readonly clock: Clock;
  /** Why the store cannot be written, while it cannot. */
  fault: string | null = null;
  private phase: 'passive' | 'running' | 'stopped' | 'closed' = 'passive';
  private readonly host: AttemptHost;
  private readonly attempts = new Map<number, Attempt>();
  private readonly listeners = new Set<(event: EngineEvent) => void>();
  private readonly onBudget = new Set<number>();
  private submissions: Submission[] = [];
  private endings: Ending[] = [];
  private observation: Observation;
  private absence: Absence | null = null;
  private asleepSince: number | null = null;
  private turnPending = false;
  private cancelTimer: (() => void) | undefined;

  constructor(private readonly parts: EngineParts) {
    this.store = parts.store;
    this.clock = parts.clock;
    this.observation = { wall: 0, monotonic: 0, zone: undefined, signals: null, settling: null };
    this.host = attemptHost(
      {
        clock: parts.clock,
        workers: parts.workers,
        concurrency: () => parts.settings().concurrency,
        isMetered: () => this.observation.signals?.metered === true,
        progressed: (jobId) => this.emit({ type: 'progress', jobId }),
        remind: (run, { text, url }) => this.emit({ type: 'reminder', run, text, url }),
      },
      parts.store,
      (change) => this.submit(change),
    );
  }

  /** Begins to run jobs. `fresh` is for a simulation's first moment, which follows no absence. */
  start({ graceMs = 0, fresh = false } = {}): void {
    const { store, clock } = this;
    const lastSeen = store.getMeta('lastSeen') ?? clock.now();
    const wall = Math.max(lastSeen, clock.now());
    this.observation = {
      ...this.observation,
      wall,
      monotonic: clock.monotonic(),
      zone: store.getMeta('zone'),
    };
    this.absence = fresh ? null : { kind: 'off', from: lastSeen, graceMs };
    this.phase = 'running';
    for (const run of store.runs.open()) {
      const attempt = new Attempt(this.host, run, store.jobs.get(run.jobId)?.spec ?? { name: run.job }, true);
      this.track(attempt, attempt.reap(lastSeen));
    }
    this.wake();
  }

  /** Stops all runs, so that the next owner runs them again, and settles once that is stored or cannot be. */
  async stop(): Promise<void> {
    if (this.phase !== 'running') return;
    this.phase = 'stopped';
    for (const attempt of this.attempts.values()) if (!this.hasEnded(attempt)) attempt.stop('quit');
    await new Promise<void>((resolve) => {
      const unlisten = this.listen(({ type }) => {
        if (
          (type !== 'turn' && type !== 'fault') ||
          this.attempts.size > (this.fault ? this.endings.length : 0)
        )
          return;
        unlisten();
        resolve();
      });
      this.submit((turn) => turn.store.setMeta('lastSeen', turn.now)).catch(() => undefined);
    });
    this.cancelTimer?.();
  }

  /** The store is about to close: takes no more turns. */
  close(): void {
    this.phase = 'closed';
    this.cancelTimer?.();
  }

  /** Makes a change in the next turn. Settles once it is durable; if `change` throws, none of it is kept. */
  submit<T>(change: (turn: Turn) => T): Promise<T> {
    return new Promise((resolve, reject) => {
      const apply = (turn: Turn) => {
        const result = change(turn);
        return () => resolve(result);
      };
      this.submissions.push({ apply, reject });
      this.wake();
    });
  }

  /** Asks for a turn: a signal, a setting or the clock may have changed. */
  wake(): void {
    if (this.turnPending) return;
    this.turnPending = true;
    this.clock.soon(() => this.takeTurn());
  }

  suspend(): void {
    this.asleepSince ??= this.clock.now();
  }

  /** Safe to call twice for one sleep, as some systems do. `since` is for a sleep that was never announced. */
  resume(since?: number): void {
    // A turn may have noticed that sleep already.
    const isNews = since !== undefined && (this.observation.backAt ?? 0) <= since + SLEEP_GAP;
    const from = this.asleepSince ?? (isNews ? since : undefined);
    if (from !== undefined) this.absence ??= { kind: 'asleep', from, graceMs: 0 };
    this.asleepSince = null;
    this.wake();
  }

  listen(listener: (event: EngineEvent) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  get isRunning(): boolean {
    return this.phase === 'running';
  }

  get active(): Attempt[] {
    return [...this.attempts.values()];
  }

  signals(): Signals {
    const { signals, settings } = this.parts;
    const read = applyOverrides(
      signals.current(),
      overridesOf(this.store, this.clock.now()),
      settings().meteredNetworks,
    );
    read.clock = this.clock;
    return read;
  }

  situation(observation = this.observation): Situation {
    const hold = this.store.getMeta('hold') ?? 0;
    return {
      signals: this.signals(),
      held: hold === true || hold > this.clock.now(),
      networkSettling: observation.settling !== null && !overridesOf(this.store, this.clock.now()).network,
      concurrency: this.parts.settings().concurrency,
      active: this.active,
    };
  }

  private hasEnded(attempt: Attempt): boolean {
    return this.endings.some(({ run }) => run.id === attempt.run.id);
  }

  private track(attempt: Attempt, ending: Promise<Ending>): void {
    this.attempts.set(attempt.run.id, attempt);
    void ending.then((ended) => {
      this.endings.push(ended);
      this.wake();
    });
  }

  private emit(event: EngineEvent): void {
    for (const listener of this.listeners) listener(event);
  }

  private takeTurn(): void {
    const { clock, store } = this;
    const { submissions, endings } = this;
    this.turnPending = false;
    this.submissions = [];
    this.cancelTimer?.();
    if (this.phase === 'closed')
      return submissions.forEach((late) => late.reject(new LullError('no-owner', 'Lull has stopped')));
    const turn: Turn = {
      store,
      now: clock.now(),
      zone: clock.zone(),
      settings: this.parts.settings(),
      effects: [],
    };
    const isScheduling = this.phase === 'running' && this.asleepSince === null;
    let observation = this.observation;
    let next = Infinity;
    let answers: (() => void)[];
    try {
      answers = store.transaction(() => {
        if (isScheduling) observation = observe(turn, clock, this.signals(), observation, this.absence);
        for (const ending of endings) {
          settle(turn, ending);
          if (this.onBudget.has(ending.run.id)) chargeBudget(turn, ending.end - ending.run.start);
        }
        const applied = applyAll(turn, submissions);
        if (isScheduling) next = this.schedule(turn, observation);
        // Updated once a second at most, to save a disk write in each transaction.
        const unseen = Math.abs(turn.now - (store.getMeta('lastSeen') ?? 0)) >= SECOND;
        if (isScheduling && unseen && (turn.effects.length || this.absence))
          store.setMeta('lastSeen', turn.now);
        if (isScheduling) next = Math.min(next, this.nextDeadline(turn.now, observation));
        return applied;
      });
    } catch (error) {
      return this.failTurn(submissions, error);
    }
    this.endings = [];
    this.observation = observation;
    if (isScheduling) this.absence = null;
    if (this.fault !== null && (turn.effects.length || submissions.length))
      this.emit({ type: 'fault', message: (this.fault = null) });
    this.carryOut(turn.effects);
    for (const answer of answers) answer();
    if (isScheduling) this.armTimer(next, submissions.length > 0);
  }

  /** Nothing of the turn was kept. Ended attempts stay queued, and are stored when the store works again. */
  private failTurn(submissions: Submission[], error: unknown): void {
    this.fault = `Lull cannot write to its store: ${messageOf(error)}`;
    for (const submission of submissions)
      submission.reject(new LullError('failed', `${this.fault}. Nothing was changed.`));
    this.emit({ type: 'fault', message: this.fault });
    if (this.phase === 'running') this.cancelTimer = this.clock.after(STORE_RETRY, () => this.wake());
  }

  private schedule(turn: Turn, observation: Observation): number {
    const alive = this.active.filter((attempt) => !this.hasEnded(attempt));
    return schedule(turn, this.situation(observation), alive, (keys, resting) => {
      this.parts.signals.demand(keys, resting);
      return this.signals();
    });
  }

  private carryOut(effects: Effect[]): void {
    const changed = new Set<number>();
    const defined = new Set<number>();
    for (const effect of effects) {
      if (effect.type === 'changed') changed.add(effect.id);
      else if (effect.type === 'defined') defined.add(effect.id);
      else if (effect.type === 'stop') this.attempts.get(effect.runId)?.stop(effect.reason);
      else {
        if (effect.type === 'started') this.launch(effect.job, effect.run);
        if (effect.type === 'ended') {
          this.attempts.delete(effect.run.id);
          this.onBudget.delete(effect.run.id);
        }
        this.emit(effect);
      }
    }
    this.emit({ type: 'turn', changed: [...changed], defined: [...defined] });
  }

  private launch(job: Job, run: Run): void {
    if (job.spec.needs ?? job.spec.on) run.variables = variablesOf(job.spec, this.signals());
    const attempt = new Attempt(this.host, run, job.spec, isForced(job));
    if (isExpedited(job) && this.observation.signals?.power === 'battery') this.onBudget.add(run.id);
    this.track(attempt, attempt.perform(job));
  }

  private nextDeadline(now: number, observation: Observation): number {
    const { due, overdue, opens } = this.store.queue.deadlines(now);
    const hold = this.store.getMeta('hold');
    const holdEnds = typeof hold === 'number' && hold > now ? hold : null;
    return Math.min(
      ...[due, overdue, opens, holdEnds, nextOverrideEnd(this.store, now), settledAt(observation)].map(
        (time) => time ?? Infinity,
      ),
    );
  }

  private armTimer(next: number, overridesMayDiffer: boolean): void {
    if (next < Infinity)
      this.cancelTimer = this.clock.after(Math.max(0, next - this.clock.now()), () => this.wake());
    // An override set in this turn came after it observed the signals, and may be due a trigger.
    const seen = this.observation.signals;
    const current = overridesMayDiffer ? this.signals() : null;
    if (current && (['power', 'online', 'metered'] as const).some((key) => current[key] !== seen?.[key]))
      this.wake();
  }
}
