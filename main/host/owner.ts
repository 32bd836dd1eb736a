import { Events } from '../api/events.js';
import { handle } from '../api/handlers/index.js';
import { removePartFiles } from '../api/part-files.js';
import { Trash } from '../api/trash.js';
import { LullError } from '../base/errors.js';
import { type Paths, makeHome } from '../base/paths.js';
import type { Api } from '../contract/methods.js';
import type { Role } from '../contract/views.js';
import { finishBatch } from '../engine/edit/batch.js';
import { Engine } from '../engine/engine.js';
import type { Workers } from '../engine/ports.js';
import { currentPlatform } from '../platform/current.js';
import type { Platform } from '../platform/platform.js';
import type { Mount } from '../platform/probes.js';
import { SecretStore } from '../secrets/store.js';
import { SignalHub } from '../signals/hub.js';
import { SystemClock } from '../signals/system-clock.js';
import { tryLock } from '../store/lock.js';
import { Logs } from '../store/logs.js';
import { SettingsFile } from '../store/settings-file.js';
import { StoreFile, isDamage } from '../store/store-file.js';
import type { SqliteStore } from '../store/store.js';
import type { Desktop } from './desktop.js';

/** The one process that has the store. It serves the contract at once, and runs jobs after `startScheduler`. */
export class Owner {
  readonly engine: Engine;
  readonly store: SqliteStore;
  readonly logs: Logs;
  readonly trash: Trash;
  readonly signals: SignalHub;
  readonly settings: SettingsFile;
  readonly secrets: SecretStore;
  readonly events = new Events();
  readonly warnings: string[];
  readonly api: Api;
  readonly clock = new SystemClock();
  readonly file: StoreFile;
  /** Set by the scheduler. A command that only borrows the store has none. */
  workers: Workers | undefined;
  /** Called when the app asks for the store. */
  onYield: (() => void) | undefined;
  private readonly beforeClose: (() => void | Promise<void>)[] = [];
  private closing: Promise<void> | undefined;
  private closed = false;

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
    const settings = (this.settings = new SettingsFile(paths.home, desktop?.settingsWriter));
    this.file = new StoreFile(paths.store, platform.needsFullSync);
    const store = (this.store = this.file.store);
    const logs = (this.logs = new Logs(paths.logs, (runId) => events.publish({ type: 'log', runId })));
    const onSignal = () => {
      engine.wake();
      events.publish({ type: 'signals' });
    };
    const signals = (this.signals = new SignalHub(
      desktop?.signals,
      onSignal,
      (app) => platform.signals(app, role === 'app' || role === 'serve'),
      {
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
    this.secrets = new SecretStore(paths.home, platform);
    this.warnings = [this.file.recovery, settings.recovery].filter((warning) => warning !== undefined);
    const caughtUp = store.staged.exists() ? engine.submit(finishBatch).catch(() => undefined) : undefined;
    this.api = {
      call: (method, params) =>
        this.closed
          ? Promise.reject(new LullError('no-owner', 'Lull has stopped'))
          : (caughtUp?.then(() => handle(this, method, params)) ?? handle(this, method, params)),
      subscribe: (listener) => events.subscribe(listener),
    };

    events.follow(engine);
    engine.listen((event) => {
      if (event.type === 'ended') logs.close(event.run.id);
      if (event.type === 'runs-deleted') {
        logs.remove(event.ids);
        removePartFiles(event.partFiles);
      }
      if (event.type === 'fault' && isDamage(event.message ?? '')) this.file.distrust();
    });
    // The restored store will hand out the ids of lost runs again.
    if (this.file.recovery) logs.setAside((runId) => !store.runs.get(runId));
  }

  async mounts(): Promise<Mount[]> {
    return (await import('../platform/shares.js')).mountsOf(await this.platform.probes());
  }

  /** Shows a warning in the tray, the window and `doctor`, until the function that it returns is called. */
  warn(warning: string): () => void {
    const { warnings, events } = this;
    if (!warnings.includes(warning)) warnings.push(warning);
    events.publish({ type: 'status' });
    return () => {
      if (warnings.includes(warning)) warnings.splice(warnings.indexOf(warning), 1);
      events.publish({ type: 'status' });
    };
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
    try {
      for (const step of this.beforeClose) await step();
    } finally {
      this.closed = true;
      engine.close();
      signals.close();
      trash.empty();
      events.flush();
      this.file.close();
      this.unlock();
    }
  }
}
