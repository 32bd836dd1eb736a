import { Events } from '../api/events.js';
import { handle } from '../api/handlers/index.js';
import { Trash } from '../api/trash.js';
import { LullError } from '../base/errors.js';
import { type Paths, makeHome } from '../base/paths.js';
import type { Api } from '../contract/methods.js';
import type { Role } from '../contract/views.js';
import { Engine } from '../engine/engine.js';
import type { Workers } from '../engine/ports.js';
import { SignalHub } from '../signals/hub.js';
import { SystemClock } from '../signals/system-clock.js';
import { tryLock } from '../store/lock.js';
import { Logs } from '../store/logs.js';
import { SettingsFile } from '../store/settings-file.js';
import { StoreFile, isDamage } from '../store/store-file.js';
import type { Desktop, Services } from './services.js';

/** The one process that has the store. It serves the contract at once, and runs jobs after `startScheduler`. */
export class Owner {
  readonly services: Services;
  readonly api: Api;
  readonly clock = new SystemClock();
  readonly file: StoreFile;
  /** Set by the scheduler. A command that only borrows the store has none. */
  workers: Workers | undefined;
  private readonly beforeClose: (() => void | Promise<void>)[] = [];
  private closing: Promise<void> | undefined;
  private closed = false;

  /** Null while another process is the owner. */
  static take(paths: Paths, role: Role, desktop?: Desktop): Owner | null {
    makeHome(paths);
    const unlock = tryLock(paths.lock);
    try {
      return unlock && new Owner(paths, role, desktop, unlock);
    } catch (error) {
      unlock?.();
      throw error;
    }
  }

  private constructor(
    paths: Paths,
    role: Role,
    desktop: Desktop | undefined,
    private readonly unlock: () => void,
  ) {
    const settings = new SettingsFile(paths.home, desktop?.settingsWriter);
    this.file = new StoreFile(paths.store);
    const { store } = this.file;
    const events = new Events();
    const logs = new Logs(paths.logs, (runId) => events.publish({ type: 'log', runId }));
    const signals = new SignalHub(desktop?.signals, () => {
      engine.wake();
      events.publish({ type: 'signals' });
    });
    const workers: Workers = {
      run: (task) => this.workers?.run(task) ?? Promise.reject(new Error('no scheduler is running')),
      reap: async (run) => this.workers?.reap(run),
    };
    const engine: Engine = new Engine({
      clock: this.clock,
      store,
      signals,
      workers,
      settings: () => settings.current,
    });
    const warnings = [this.file.recovery, settings.recovery].filter((warning) => warning !== undefined);
    const services = {
      role,
      paths,
      engine,
      store,
      logs,
      signals,
      settings,
      events,
      trash: new Trash(logs),
      warnings,
      desktop,
    };
    this.services = services;
    this.api = {
      call: (method, params) =>
        this.closed
          ? Promise.reject(new LullError('no-owner', 'Lull has stopped'))
          : handle(services, method, params),
      subscribe: (listener) => events.subscribe(listener),
    };

    events.follow(engine);
    engine.listen((event) => {
      if (event.type === 'ended') logs.close(event.run.id);
      if (event.type === 'runs-deleted') logs.remove(event.ids);
      if (event.type === 'fault' && isDamage(event.message ?? '')) this.file.distrust();
    });
    // The restored store will hand out the ids of lost runs again.
    if (this.file.recovery) logs.setAside((runId) => !store.runs.get(runId));
  }

  /** Steps run in reverse order, while the store is still open and locked. */
  onClose(step: () => void | Promise<void>): void {
    this.beforeClose.unshift(step);
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    const { engine, events, signals, trash } = this.services;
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
