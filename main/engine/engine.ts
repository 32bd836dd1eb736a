import { isStoreError, LullError, messageOf } from '../base/errors.js';
import { logError, logged } from '../base/own-log.js';
import { SECOND } from '../base/units.js';
import type { Signals } from '../catalog/signals.js';
import { followClock } from './clock/follow.js';
import { type Shift, lastWritten } from './clock/shift.js';
import { nextDeadline } from './dispatch/deadline.js';
import { chargeBudget } from './dispatch/dispatch.js';
import { type Absence, type Observation, SLEEP_GAP, observe } from './dispatch/observe.js';
import type { Situation } from './dispatch/obstacle.js';
import { applyOverrides, overridesOf } from './dispatch/overrides.js';
import { schedule } from './dispatch/schedule.js';
import { type EngineEvent, Listeners } from './events.js';
import { blaming, culpritsOf, failBroken } from './faults.js';
import { type Job, isForced } from './life/job.js';
import type { Run } from './life/run.js';
import { isExpedited } from './life/timing.js';
import type { Clock, EngineSettings, SignalSource, Workers } from './ports.js';
import { type AttemptHost, attemptHost } from './run/attempt-host.js';
import { Attempt } from './run/attempt.js';
import { Operations } from './run/operations.js';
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
  /** For a simulation, in which a fault must end the play and not be contained. */
  throwsFaults?: boolean;
}

export type { EngineEvent };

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
  readonly operations: Operations;
  /** Why the store cannot be written, while it cannot. */
  fault: string | null = null;
  private phase: 'passive' | 'running' | 'stopped' | 'closed' = 'passive';
  private readonly host: AttemptHost;
  private readonly attempts = new Map<number, Attempt>();
  private readonly listeners: Listeners;
  /** The jobs that the next turn fails, each with its cause. */
  private readonly broken = new Map<number, string>();
  private readonly onBudget = new Set<number>();
  private submissions: Submission[] = [];
  private endings: Ending[] = [];
  private observation: Observation;
  /** Both clocks at the last turn. */
  private lastReading: { wall: number; monotonic: number } | undefined;
  private absence: Absence | null = null;
  private asleepSince: number | null = null;
  private turnPending = false;
  private cancelTimer: (() => void) | undefined;

  constructor(private readonly parts: EngineParts) {
    this.store = parts.store;
    this.listeners = new Listeners(parts.throwsFaults);
    this.clock = parts.clock;
    this.observation = { wall: 0, monotonic: 0, zone: undefined, signals: null, settling: null };
    this.operations = new Operations({
      ...parts,
      submit: (change) => this.submit(change),
      emit: (event) => this.listeners.emit(event),
    });
    this.host = attemptHost(
      {
        clock: parts.clock,
        workers: parts.workers,
        concurrency: () => parts.settings().concurrency,
        isMetered: () => this.observation.signals?.metered === true,
        isOnBattery: () => this.observation.signals?.power === 'battery',
        situation: () => this.situation(),
        wake: () => this.wake(),
        progressed: (jobId) => this.listeners.emit({ type: 'progress', jobId }),
        remind: (run, { text, url }) => this.listeners.emit({ type: 'reminder', run, text, url }),
      },
      parts.store,
      (change) => this.submit(change),
    );
  }

  /** Begins to run jobs. `fresh` is for a simulation's first moment, which follows no absence. */
  start({ graceMs = 0, fresh = false } = {}): void {
    const { store, clock } = this;
    const lastSeen = store.getMeta('lastSeen') ?? clock.now();
    this.observation = {
      ...this.observation,
      wall: clock.now(),
      monotonic: clock.monotonic(),
      zone: store.getMeta('zone'),
    };
    this.absence = fresh ? null : { kind: 'off', from: lastSeen, graceMs };
    this.phase = 'running';
    for (const run of store.runs.open()) {
      if (run.operation) {
        void this.operations.reap(run, lastSeen);
        continue;
      }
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
      this.submit((turn) => turn.store.setMeta('lastSeen', turn.now)).catch(logged('noting the time'));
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
    return this.listeners.add(listener);
  }

  /** Lets `write` store what follows from each turn's effects, in that turn's commit. */
  beforeCommit(write: (turn: Turn) => void): () => void {
    return this.listeners.addWriter(write);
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
    void ending
      .catch((error: unknown) => attempt.failedWith(error))
      .then((ended) => {
        this.endings.push(ended);
        this.wake();
      });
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
    let observation: Observation;
    let next = Infinity;
    let answers: (() => void)[];
    // Updated once a second at most, to save a disk write in each transaction.
    const timeKey = isScheduling ? 'lastSeen' : 'lastEdited';
    const mayNoteTime = Math.abs(turn.now - (store.getMeta(timeKey) ?? 0)) >= SECOND;
    try {
      this.followClock(turn);
      observation = this.observation;
      answers = store.transaction(() => {
        for (const [id, cause] of this.broken) failBroken(turn, id, cause);
        if (isScheduling) observation = observe(turn, this.parts, this.signals(), observation, this.absence);
        for (const ending of endings) {
          const current = this.attempts.get(ending.run.id)?.withCurrentTimes(ending) ?? ending;
          blaming(ending.run.jobId, () => settle(turn, current));
          if (this.onBudget.has(ending.run.id)) chargeBudget(turn, current.end - current.run.start);
        }
        const applied = applyAll(turn, submissions);
        if (isScheduling) next = this.schedule(turn, observation);
        this.listeners.write(turn);
        // During a fault, this write also finds out whether the store works again.
        if (mayNoteTime && (turn.effects.length || submissions.length || this.absence || this.fault))
          store.setMeta(timeKey, turn.now);
        if (isScheduling) next = Math.min(next, nextDeadline(store, turn.now, observation));
        return applied;
      });
    } catch (error) {
      if (this.parts.throwsFaults) throw error;
      return this.retakeTurn(turn, submissions, error) ? undefined : this.failTurn(submissions, error);
    }
    this.broken.clear();
    this.endings = [];
    this.observation = observation;
    if (isScheduling) this.absence = null;
    if (this.fault !== null && (turn.effects.length || submissions.length || mayNoteTime)) this.clearFault();
    this.carryOut(turn.effects);
    for (const answer of answers) answer();
    if (this.fault) next = Math.min(next, turn.now + STORE_RETRY);
    if (isScheduling) this.armTimer(next, submissions.length > 0);
  }

  private clearFault(): void {
    this.fault = null;
    this.listeners.emit({ type: 'fault', message: null });
  }

  /** In a commit of its own, so that the rest of the turn finds only times of the present clock. */
  private followClock(turn: Turn): void {
    const { lastReading } = this;
    const monotonic = this.clock.monotonic();
    const expected = lastReading
      ? lastReading.wall + monotonic - lastReading.monotonic
      : lastWritten(this.store);
    const shifts = followClock(turn, expected ?? turn.now);
    this.lastReading = { wall: turn.now, monotonic };
    for (const shift of shifts) this.moveOwnTimes(shift, turn.now, monotonic);
  }

  private moveOwnTimes(shift: Shift, now: number, monotonic: number): void {
    const { expected, by, move } = shift;
    const past = (time: number) => Math.min(now, move(time));
    const { settling } = this.observation;
    this.observation = {
      ...this.observation,
      wall: expected + by,
      monotonic,
      backAt: now,
      habit: undefined,
      settling: settling && { upSince: null },
    };
    this.absence &&= { ...this.absence, from: past(this.absence.from) };
    this.asleepSince &&= past(this.asleepSince);
    for (const attempt of this.attempts.values()) attempt.moveTimes(shift);
    this.listeners.emit({ type: 'clock', move: past });
  }

  /** Plans the turn again, this time with the jobs failed that are behind `error`. Says whether there are any. */
  private retakeTurn(turn: Turn, submissions: Submission[], error: unknown): boolean {
    const culprits = [...culpritsOf(turn, error)].filter(([id]) => !this.broken.has(id));
    if (!culprits.length) return false;
    for (const [id, cause] of culprits) this.broken.set(id, cause);
    for (const ending of this.endings)
      if (this.broken.has(ending.run.jobId)) ending.outcome = { result: 'failed' };
    this.submissions.unshift(...submissions);
    this.wake();
    return true;
  }

  /** Nothing of the turn was kept. Ended attempts stay queued, and are stored when the store works again. */
  private failTurn(submissions: Submission[], error: unknown): void {
    this.fault = `Lull cannot ${isStoreError(error) ? 'write to its store' : 'schedule'}: ${messageOf(error)}`;
    for (const submission of submissions)
      submission.reject(new LullError('failed', `${this.fault}. Nothing was changed.`));
    this.listeners.emit({ type: 'fault', message: this.fault, cause: error });
    if (this.phase !== 'running') return;
    this.cancelTimer = this.clock.after(STORE_RETRY, () => this.wake());
    try {
      for (const attempt of this.active) attempt.mindSignals(this.signals());
    } catch (unreadable) {
      logError('checking the needs of running jobs', unreadable);
    }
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
        this.listeners.emit(effect);
      }
    }
    this.listeners.emit({ type: 'turn', changed: [...changed], defined: [...defined] });
  }

  private launch(job: Job, run: Run): void {
    const attempt = new Attempt(this.host, run, job.spec, isForced(job));
    if (isExpedited(job) && this.observation.signals?.power === 'battery') this.onBudget.add(run.id);
    this.track(
      attempt,
      attempt.perform(job, () => this.signals()),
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
