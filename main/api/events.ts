import { logError } from '../base/own-log.js';
import type { ApiEvent } from '../contract/methods.js';
import { type Engine, overrideList } from '../engine/index.js';

const BATCH_MS = 15;
const MAX_LISTED_IDS = 200;

/** Tells subscribers what to read again. Events that come close together are sent as one. */
export class Events {
  private readonly listeners = new Set<(event: ApiEvent) => void>();
  private readonly pending = new Map<string, ApiEvent>();
  private jobIds: Set<number> | null = new Set();
  private timer: NodeJS.Timeout | undefined;

  subscribe(listener: (event: ApiEvent) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  publish(event: ApiEvent): void {
    if (!this.listeners.size) return;
    // Signals, settings and the hold are part of every job's reason.
    if (event.type === 'signals' || event.type === 'status' || event.type === 'settings')
      this.publish({ type: 'jobs', ids: null });
    if (event.type === 'jobs') {
      for (const id of event.ids ?? []) this.jobIds?.add(id);
      if (!event.ids || (this.jobIds?.size ?? 0) > MAX_LISTED_IDS) this.jobIds = null;
    }
    this.pending.set(event.type === 'log' ? `log ${event.runId}` : event.type, event);
    this.timer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  follow(engine: Engine): void {
    let waits = '';
    let overridden = 0;
    engine.listen((event) => {
      if (!this.listeners.size) return;
      if (event.type === 'progress') this.publish({ type: 'jobs', ids: [event.jobId] });
      if (event.type === 'ended') this.publish({ type: 'log', runId: event.run.id });
      if (event.type === 'operation') this.publish({ type: 'jobs', ids: [event.run.jobId] });
      if (event.type === 'operation' && event.hasEnded) this.publish({ type: 'log', runId: event.run.id });
      if (event.type === 'fault') this.publish({ type: 'status' });
      if (event.type !== 'turn') return;
      if (event.changed.length) this.publish({ type: 'jobs', ids: event.changed });
      const { held, networkSettling } = engine.situation();
      // An override may end with nobody's doing.
      const before = { overridden, waits };
      overridden = overrideList(engine.store, engine.clock.now()).length;
      waits = `${held} ${networkSettling}`;
      if (overridden < before.overridden) this.publish({ type: 'signals' });
      if (overridden < before.overridden || waits !== before.waits) this.publish({ type: 'status' });
    });
  }

  flush(): void {
    const ids = this.jobIds && [...this.jobIds];
    const events = [...this.pending.values()].map((event): ApiEvent =>
      event.type === 'jobs' ? { type: 'jobs', ids } : event,
    );
    clearTimeout(this.timer);
    this.timer = undefined;
    this.pending.clear();
    this.jobIds = new Set();
    for (const event of events) {
      for (const listener of this.listeners) {
        try {
          listener(event);
        } catch (error) {
          logError(`passing on the event "${event.type}"`, error);
        }
      }
    }
  }
}
