import { type Json, isObject } from '../base/data.js';
import { SECOND } from '../base/units.js';
import { NEEDS, type Told, splitProbeKey } from '../catalog/needs/index.js';
import { UNSUMMARIZED, warningOf } from '../catalog/problems.js';
import { type Signals, UNKNOWN_SIGNALS } from '../catalog/signals.js';
import {
  type EngineEvent,
  type EngineSettings,
  type EnqueueOptions,
  type Habit,
  type Job,
  type JobSpec,
  type Outcome,
  type Run,
  type Task,
  type Turn,
  Engine,
  Freezer,
  applyOverrides,
  cancel,
  emitEvent,
  enqueue,
  fireSystemTrigger,
  signalsOf,
  signalsOfTriggers,
} from '../engine/index.js';
import { isFreezable } from '../kinds/index.js';
import { SqliteStore } from '../store/store.js';
import { VirtualClock } from './virtual-clock.js';
import { canRead } from '../base/errors.js';
import { readNamedTime } from '../time/named-time.js';

export interface PretendWork extends Partial<Omit<Outcome, 'retryAt' | 'nextAt'>> {
  /** These two are as in `$LULL_OUTCOME`, and are read when the work ends. */
  retryAt?: string;
  nextAt?: string;
  takesMs?: number;
  warning?: string;
  /** It never ends by itself, and shows no sign of life. */
  hangs?: boolean;
}

/** Hosts and paths that are not named are there. */
export type ScriptedSignals = Told;

export interface MachineOptions {
  start: number;
  timezone?: string;
  signals?: ScriptedSignals;
  /** Readings to begin from, in place of the defaults. */
  readings?: Signals;
  settings?: Partial<EngineSettings>;
  /** Treats an error as a real Lull does. Without this, it ends the play. */
  containsFaults?: boolean;
  /** What a run does. `count` is the number of earlier runs of that job or step. */
  work?: (task: Task, count: number) => PretendWork | undefined;
}

const DEFAULT_READINGS = applyOverrides(
  { ...UNKNOWN_SIGNALS, roaming: false },
  { power: 'ac', battery: 100, network: 'unmetered', idle: false },
);

/** The real engine and store on a pretend computer: a virtual clock, scripted signals and pretend work. */
export class Machine {
  readonly clock: VirtualClock;
  readonly store = SqliteStore.inMemory();
  readonly settings: EngineSettings;
  engine: Engine;
  /** Called for the events of every engine that this machine runs, across power cuts. */
  onEvent: ((event: EngineEvent) => void) | undefined;
  /** The runs that were too late to start. */
  readonly skipped: Run[] = [];
  private readonly seen = new Map<number, Run>();
  private readonly counts = new Map<string, number>();
  /** In a replay, these take the place of all scripted signals. */
  private recorded: Habit | undefined;
  private scripted: ScriptedSignals;
  private demanded: ReadonlySet<string> = new Set();
  private standing: string[] = [];

  constructor(private readonly options: MachineOptions) {
    this.clock = new VirtualClock(options.start, options.timezone);
    this.settings = {
      concurrency: 2,
      keepDays: 30,
      keepRuns: 200,
      meteredNetworks: [],
      habits: false,
      ...options.settings,
    };
    this.scripted = options.signals ?? {};
    this.engine = this.boot(true);
  }

  /** Every run so far, in the order in which they began. */
  get runs(): Run[] {
    return [...this.seen.values()];
  }

  get runCount(): number {
    return this.seen.size;
  }

  /** Makes a change, and lets all that follows at once happen. */
  async change<T>(apply: (turn: Turn) => T): Promise<T> {
    const [result] = await Promise.all([this.engine.submit(apply), this.clock.settle()]);
    return result;
  }

  async add(specs: JobSpec[], options: EnqueueOptions = {}): Promise<void> {
    await this.change((turn) => enqueue(turn, specs, options));
  }

  async changeNamed(name: string, apply: (turn: Turn, job: Job) => void): Promise<void> {
    await this.change((turn) => turn.store.jobs.named(name).forEach((job) => apply(turn, job)));
  }

  cancel(name: string): Promise<void> {
    return this.changeNamed(name, cancel);
  }

  async emit(event: string, data?: Json): Promise<void> {
    await this.change((turn) => emitEvent(turn, event, data));
  }

  set(signals: ScriptedSignals): Promise<void> {
    const before: Record<string, unknown> = { ...this.scripted };
    // A map changes only in the entries that it names.
    const changes = Object.entries(signals).map(([key, value]: [string, unknown]) => [
      key,
      isObject(value) && isObject(before[key]) ? { ...before[key], ...value } : value,
    ]);
    this.scripted = { ...before, ...(Object.fromEntries(changes) as Told) };
    return this.nudge();
  }

  replay(habit: Habit): Promise<void> {
    this.recorded = habit;
    return this.nudge();
  }

  setZone(zone: string): Promise<void> {
    this.clock.timezone = zone;
    return this.nudge();
  }

  /** Sets the wall clock, forwards or back. */
  setClock(time: number): Promise<void> {
    this.clock.jump(time - this.clock.now());
    return this.nudge();
  }

  /** `meanwhile` is for signals or the zone to change while the machine is away. */
  async sleep(ms: number, meanwhile?: () => Promise<void>): Promise<void> {
    this.engine.suspend();
    await this.clock.settle();
    this.clock.jump(ms);
    await meanwhile?.();
    this.engine.resume();
    await this.clock.settle();
  }

  /** A power cut, then boot and login. */
  async powerCut(ms: number, meanwhile?: () => Promise<void>): Promise<void> {
    this.engine.suspend();
    await this.clock.settle();
    this.store.setMeta('lastSeen', this.clock.now());
    this.clock.wipe();
    this.clock.jump(ms);
    this.engine = this.boot(false);
    this.engine.suspend();
    await meanwhile?.();
    this.engine.resume();
    await this.change((turn) => fireSystemTrigger(turn, 'login'));
  }

  close(): void {
    this.clock.wipe();
    this.store.db.close();
  }

  private nudge(): Promise<void> {
    this.engine.wake();
    return this.clock.settle();
  }

  private readings(): Signals {
    if (this.recorded) return signalsOf(this.recorded, this.clock.now());
    const base = this.options.readings ?? DEFAULT_READINGS;
    const signals = applyOverrides({ ...base, probes: {}, checking: [] }, this.scripted);
    for (const key of [...this.demanded, ...this.standing]) {
      if (!key.includes(':')) continue;
      const [need, target] = splitProbeKey(key);
      signals.probes[key] =
        NEEDS[need].told.probe?.(this.scripted, target, base.probes[key], signals) ?? null;
    }
    return signals;
  }

  private pretend(task: Task): Promise<Outcome> {
    const key = `${task.job}\0${task.step ?? task.destination ?? ''}`;
    const count = this.counts.get(key) ?? 0;
    this.counts.set(key, count + 1);
    const {
      takesMs = SECOND,
      retryAt,
      nextAt,
      result = 'succeeded',
      hangs,
      warning,
      ...rest
    } = this.options.work?.(task, count) ?? {};
    if (warning) rest.warnings = [warningOf('warning', UNSUMMARIZED, warning)];
    task.watchActivity(() => !hangs);
    const timeOf = (key: 'retryAt' | 'nextAt', text = '') => {
      const read = () => readNamedTime(key, text, this.clock.now(), task.zone ?? this.clock.zone());
      return text && canRead(read) ? read() : undefined;
    };
    const outcome = (): Outcome => ({
      ...rest,
      result: retryAt === undefined || rest.fatal ? result : 'retry',
      retryAt: timeOf('retryAt', retryAt),
      nextAt: timeOf('nextAt', nextAt),
    });
    return new Promise((resolve) => {
      const freezer = new Freezer(this.clock);
      const unlisten = task.freezing.listen((isFrozen) => freezer.set(isFrozen));
      const end = (ending: Outcome) => {
        unlisten();
        cancelTimer();
        resolve(ending);
      };
      const cancelTimer = freezer.after(hangs ? Infinity : takesMs, () => end(outcome()));
      task.signal.addEventListener('abort', () => end({ result: 'failed' }));
    });
  }

  private boot(fresh: boolean): Engine {
    const engine = new Engine({
      clock: this.clock,
      store: this.store,
      settings: () => this.settings,
      throwsFaults: !this.options.containsFaults,
      signals: { current: () => this.readings(), demand: (keys) => void (this.demanded = keys) },
      workers: { run: (task) => this.pretend(task), canFreeze: isFreezable, reap: () => Promise.resolve() },
    });
    engine.listen((event) => {
      if (event.type === 'started' || event.type === 'ended') this.seen.set(event.run.id, event.run);
      if (event.type === 'skipped') this.skipped.push(event.run);
      if (event.type === 'turn' && event.defined.length) {
        this.standing = signalsOfTriggers(this.store);
        if (this.standing.length) engine.wake();
      }
      this.onEvent?.(event);
    });
    engine.start({ fresh });
    return engine;
  }
}
