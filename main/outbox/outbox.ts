import { logged } from '../base/own-log.js';
import { MINUTE, SECOND } from '../base/units.js';
import type { Engine, OutboxQueue } from '../engine/index.js';
import { keyOfQueue, recordOf, restsUntil } from './rule.js';

/** After an error of Lull's own, which could not be stored. */
const AFTER_ERROR = 5 * MINUTE;
/** How long Quit waits for what is on its way. The rest stays stored. */
const AT_QUIT = 3 * SECOND;

/** The desktop, the channels or the monitors. */
export interface Receiver {
  /** How long it would rather wait with a queue that is free to go; Infinity where it has nothing to do. */
  waitMs(queue: OutboxQueue & { lastId: number }, isHurried: boolean): number;
  /** Tries some of what waits, and stores what came of it through `recordTry`. */
  send(queue: OutboxQueue, signal: AbortSignal): Promise<void>;
}

/** Adds messages when their time comes, which no commit of a job causes. */
export interface Source {
  name: string;
  waitMs(isHurried: boolean): number;
  add(): Promise<void>;
}

interface Errand {
  key: string;
  waitMs(): number;
  run(): Promise<void>;
}

/** The one loop that works the outbox off. Each queue goes in order, and none waits for another. */
export class Outbox {
  private readonly busy = new Map<string, Promise<void>>();
  private readonly erredAt = new Map<string, number>();
  /** The queues that are worth a try before their time, since Lull has started or the network is back. */
  private hopeful = new Set<string>();
  private readonly quit = new AbortController();
  private readonly unlisten: () => void;
  private cancelTimer: (() => void) | undefined;
  private wasOffline = false;
  private isClosing = false;

  constructor(
    private readonly engine: Engine,
    private readonly receivers: Partial<Record<OutboxQueue['kind'], Receiver>>,
    private readonly sources: Source[] = [],
  ) {
    this.hope();
    this.unlisten = engine.listen(({ type }) => void (type === 'turn' && this.look()));
  }

  /** Begins all that is free to go, without waiting for more to come. Says whether anything is under way. */
  hurry(): boolean {
    this.look(true);
    return this.busy.size > 0;
  }

  async close(): Promise<void> {
    this.unlisten();
    this.isClosing = true;
    const timer = setTimeout(() => this.quit.abort(), AT_QUIT);
    while (this.hurry()) await Promise.race(this.busy.values());
    clearTimeout(timer);
  }

  private hope(): void {
    this.hopeful = new Set(this.engine.store.outbox.queues().map(keyOfQueue));
  }

  private errands(isHurried: boolean): Errand[] {
    const { store, clock } = this.engine;
    const queues = store.outbox.queues();
    const isOffline = queues.length > 0 && this.engine.signals().online === false;
    if (this.wasOffline && !isOffline) this.hope();
    this.wasOffline = isOffline;
    const ofQueues = queues.flatMap((queue) => {
      const key = keyOfQueue(queue);
      const receiver = this.receivers[queue.kind];
      if (!receiver) return [];
      const waitMs = () => {
        const isEarly = this.hopeful.has(key) && !recordOf(store, queue).rest?.isFirm;
        const rest = isEarly ? 0 : (restsUntil(store, queue) ?? 0) - clock.now();
        return rest > 0 ? rest : receiver.waitMs(queue, isHurried);
      };
      return { key, waitMs, run: () => receiver.send(queue, this.quit.signal) };
    });
    const ofSources = this.sources.map((source) => ({
      key: source.name,
      waitMs: () => source.waitMs(isHurried),
      run: () => source.add(),
    }));
    return [...ofSources, ...ofQueues];
  }

  private look(isHurried = false): void {
    const { clock, fault } = this.engine;
    this.cancelTimer?.();
    // What cannot be noted as delivered would be delivered again and again.
    if (fault || this.quit.signal.aborted) return;
    let next = Infinity;
    for (const errand of this.errands(isHurried).filter(({ key }) => !this.busy.has(key))) {
      const afterError = (this.erredAt.get(errand.key) ?? -Infinity) + AFTER_ERROR - clock.monotonic();
      const wait = afterError > 0 ? afterError : errand.waitMs();
      if (wait > 0) next = Math.min(next, wait);
      else this.begin(errand);
    }
    // A timer stands still while the machine sleeps, but each waking is a turn.
    if (next < Infinity && !this.isClosing) this.cancelTimer = clock.after(next, () => this.engine.wake());
  }

  private begin(errand: Errand): void {
    const { key } = errand;
    this.hopeful.delete(key);
    const done = errand
      .run()
      .catch((error: unknown) => {
        if (!this.quit.signal.aborted) logged('working off the outbox')(error);
        this.erredAt.set(key, this.engine.clock.monotonic());
      })
      .finally(() => {
        this.busy.delete(key);
        this.engine.wake();
      });
    this.busy.set(key, done);
  }
}
