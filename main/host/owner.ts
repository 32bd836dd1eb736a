import { Readiness } from '../checks/readiness.js';
import {
  type Workers,
  Engine,
  clockChangeOf,
  finishBatch,
  lastWritten,
  rateMigratedJobs,
} from '../engine/index.js';
import type { LinkFollower } from '../links/follower.js';
import { Events } from '../api/events.js';
import { handle } from '../api/index.js';
import { removePartFiles } from '../api/part-files.js';
import { Trash } from '../api/trash.js';
import { LullError } from '../base/errors.js';
import { logged, logLine } from '../base/own-log.js';
import { type Paths, makeHome } from '../base/paths.js';
import type { Api } from '../contract/methods.js';
import type { Role } from '../contract/views.js';
import { currentPlatform } from '../platform/current.js';
import type { Platform } from '../platform/platform.js';
import type { Mount } from '../platform/probes.js';
import { hurrySubprocesses } from '../platform/subprocess.js';
import { SecretStore } from '../secrets/store.js';
import { SignalHub } from '../signals/hub.js';
import { SystemClock } from '../signals/system-clock.js';
import { tryLock } from '../store/lock.js';
import { freeBytesIn } from '../store/log-space.js';
import { Logs } from '../store/logs.js';
import { SettingsFile } from '../store/settings-file.js';
import { StoreFile, mayBeDamage } from '../store/store-file.js';
import type { SqliteStore } from '../store/store.js';
import type { Desktop } from './desktop.js';
import { logToFile } from './log-file.js';
import type { Outside } from './outside.js';

/** With less free space than this, hardly a transaction fits. */
const LEAST_ROOM = 16 * 1024;

/** The one process that has the store. It serves the contract at once, and runs jobs after `startScheduler`. */
export class Owner {
  private end: (() => void) | undefined;
  readonly engine: Engine;
  readonly store: SqliteStore;
  readonly logs: Logs;
  readonly trash: Trash;
  readonly readiness = new Readiness(this);
  readonly signals: SignalHub;
  readonly settings: SettingsFile;
  readonly secrets: SecretStore;
  readonly events = new Events();
  readonly warnings: string[];
  readonly api: Api;
  readonly clock = new SystemClock();
  readonly file: StoreFile;
  /** Settles once the store is fit to be read; undefined where it is from the start. */
  readonly caughtUp: Promise<unknown> | undefined;
  /** Set by the scheduler. A command that only borrows the store has none. */
  workers: Workers | undefined;
  private network: Promise<Outside> | undefined;
  /** Called when the app asks for the store. */
  onYield: (() => void) | undefined;
  /** Set once the store or its lock has gone from under this owner, which then has to end: what the user must be told. */
  lost: string | undefined;
  /** Settles when `lost` is set. */
  readonly ended = new Promise<void>((resolve) => (this.end = resolve));
  private readonly stopLogging: () => Promise<void>;
  private readonly quit = new AbortController();
  /** Aborted as soon as this owner begins to close. */
  readonly quitting: AbortSignal = this.quit.signal;
  private readonly beforeClose: (() => void | Promise<void>)[] = [];
  private closing: Promise<void> | undefined;
  private closed = false;
  private follower: Promise<LinkFollower> | undefined;

  /** Null while another process is the owner. */
  static take(paths: Paths, role: Role, desktop?: Desktop, platform = currentPlatform): Owner | null {
    makeHome(paths);
    const unlock = tryLock(paths.lock);
    try {
      return unlock && new Owner(paths, role, desktop, platform, unlock);
    } catch (error) {
      unlock?.();
      throw error;
    }
  }

  private constructor(
    readonly paths: Paths,
    readonly role: Role,
    readonly desktop: Desktop | undefined,
    readonly platform: Platform,
    private readonly unlock: () => void,
  ) {
    const { clock, events } = this;
    this.secrets = new SecretStore(paths.home, platform);
    this.stopLogging = logToFile(paths.ownLog, role, this.secrets.redactor);
    const settings = (this.settings = new SettingsFile(paths.home, desktop?.settingsWriter));
    this.file = new StoreFile(paths.store, platform.needsFullSync);
    const store = (this.store = this.file.store);
    const logs = (this.logs = new Logs(paths.logs, (runId) => events.publish({ type: 'log', runId })));
    const isFull = () => freeBytesIn(paths.home) < LEAST_ROOM;
    const onSignal = () => {
      engine.wake();
      events.publish({ type: 'signals' });
    };
    const signals = (this.signals = new SignalHub(
      desktop?.signals,
      onSignal,
      (app) => platform.signals(app, role === 'app' || role === 'serve'),
      {
        home: paths.home,
        system: () => platform.probes(),
        runCheck: async (call, signal) =>
          (await import('../workers/process/check.js')).runCheck(call, signal, {
            paths,
            secrets: this.secrets,
            processes: await platform.processes(),
            mounts: () => this.mounts(),
          }),
      },
    ));
    const workers: Workers = {
      run: (task) => this.workers?.run(task) ?? Promise.reject(new Error('no scheduler is running')),
      canFreeze: (work) => this.workers?.canFreeze(work) ?? false,
      reap: async (run, work) => this.workers?.reap(run, work),
    };
    const engine: Engine = (this.engine = new Engine({
      clock,
      store,
      signals,
      workers,
      settings: () => settings.current,
    }));
    this.trash = new Trash(logs);
    logs.keepWithin({
      space: () => settings.current.logSpace,
      isLatestFailure: (runId) => store.runs.isLatestFailure(runId),
    });
    if (isFull()) logs.makeRoom();
    if (isFull()) engine.fault = 'Lull cannot write to its store: the disk is full';
    this.warnings = [this.file.recovery, settings.recovery].filter((warning) => warning !== undefined);
    for (const warning of this.warnings) logLine(warning, 'warn');
    const isClockSet =
      clockChangeOf(store, lastWritten(store) ?? clock.now(), clock.now())?.shift !== undefined;
    const leftOver = [
      // Any turn moves the stored times.
      ...(isClockSet ? [engine.submit(() => undefined)] : []),
      ...(store.getMeta('isUnrated') ? [engine.submit(rateMigratedJobs)] : []),
      ...(store.staged.exists() ? [engine.submit(finishBatch)] : []),
    ];
    const caughtUp = (this.caughtUp = leftOver.length
      ? Promise.all(leftOver).catch(logged('bringing the store up to date'))
      : undefined);
    this.api = {
      call: (method, params) =>
        this.closed
          ? Promise.reject(new LullError('no-owner', 'Lull has stopped'))
          : (caughtUp?.then(() => handle(this, method, params)) ?? handle(this, method, params)),
      subscribe: (listener) => events.subscribe(listener),
    };

    events.follow(engine);
    engine.listen((event) => {
      if (event.type === 'ended' || (event.type === 'operation' && event.hasEnded)) logs.close(event.run.id);
      if (event.type === 'runs-deleted') {
        logs.remove(event.ids.filter((id) => !this.trash.holds(id)));
        removePartFiles(event.partFiles);
      }
      if (event.type !== 'fault') return;
      logLine(event.message ?? 'the store can be written again', event.message ? 'error' : 'info');
      if (mayBeDamage(event.cause)) this.file.distrust();
      else if (event.message && isFull()) logs.makeRoom();
    });
    // The restored store will hand out the ids of lost runs again.
    if (this.file.recovery) logs.setAside((runId) => !store.runs.get(runId));
  }

  /** The way out for requests, and what starts processes. */
  outside(): Promise<Outside> {
    return (this.network ??= import('./outside.js').then(({ outsideOf }) => outsideOf(this)));
  }

  async mounts(): Promise<Mount[]> {
    return (await import('../platform/shares.js')).mountsOf(await this.platform.probes());
  }

  /** Shows a warning in the tray, the window and `doctor`, until the function that it returns is called. */
  warn(warning: string): () => void {
    const { warnings, events } = this;
    logLine(warning, 'warn');
    if (!warnings.includes(warning)) warnings.push(warning);
    events.publish({ type: 'status' });
    return () => {
      if (warnings.includes(warning)) warnings.splice(warnings.indexOf(warning), 1);
      events.publish({ type: 'status' });
    };
  }

  /** The folder may by now be another Lull's, so from here on this one leaves its files alone. */
  lose(message: string): void {
    logLine((this.lost = message), 'error');
    this.end?.();
  }

  /** Loads at its first use, so that it costs nothing where no file is linked. */
  links(): Promise<LinkFollower> {
    return (this.follower ??= import('../links/follower.js').then(({ LinkFollower }) => {
      const follower = new LinkFollower(
        this.engine,
        this.events,
        this.role === 'app' || this.role === 'serve',
      );
      this.onClose(() => follower.stop());
      return follower;
    }));
  }

  /** Steps run in reverse order, while the store is still open and locked. */
  onClose(step: () => void | Promise<void>): void {
    this.beforeClose.unshift(step);
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    const { engine, events, signals, trash } = this;
    this.quit.abort('quit');
    // A command's process goes on after it has given the store back.
    const stopHurrying = this.role === 'command' ? undefined : hurrySubprocesses();
    try {
      const operationsEnded = engine.operations.stop();
      for (const step of this.beforeClose) await Promise.resolve().then(step).catch(logged('closing'));
      await operationsEnded;
    } finally {
      stopHurrying?.();
      this.closed = true;
      engine.close();
      signals.close();
      if (!this.lost) trash.empty();
      events.flush();
      if (!this.lost) this.file.close();
      const written = this.stopLogging();
      this.unlock();
      await written;
    }
  }
}
