import type { Clock, Freezing } from '../ports.js';

/** Holds a run still. It tells the workers, and is a clock whose timers stand still meanwhile. */
export class Freezer implements Freezing {
  isFrozen = false;
  times = 0;
  private frozenMs = 0;
  private frozenAt = 0;
  private readonly listeners = new Set<(isFrozen: boolean) => void>();

  constructor(
    private readonly clock: Pick<Clock, 'monotonic' | 'after'>,
    private readonly watch?: () => Required<Pick<Freezing, 'giveUp' | 'limit'>>,
  ) {}

  giveUp(): void {
    this.watch?.().giveUp();
  }

  limit(ms: number): void {
    this.watch?.().limit(ms);
  }

  set(isFrozen: boolean): void {
    if (isFrozen === this.isFrozen) return;
    this.frozenMs = this.totalMs;
    this.frozenAt = this.clock.monotonic();
    this.isFrozen = isFrozen;
    this.times += Number(isFrozen);
    for (const listener of [...this.listeners]) listener(isFrozen);
  }

  /** How long it has been frozen in all. */
  get totalMs(): number {
    return this.frozenMs + (this.isFrozen ? this.clock.monotonic() - this.frozenAt : 0);
  }

  listen(listener: (isFrozen: boolean) => void): () => void {
    this.listeners.add(listener);
    if (this.isFrozen) listener(true);
    return () => this.listeners.delete(listener);
  }

  /** Monotonic time, less the time frozen. */
  monotonic(): number {
    return this.clock.monotonic() - this.totalMs;
  }

  after(ms: number, callback: () => void): () => void {
    const end = this.monotonic() + ms;
    const arm = () =>
      this.clock.after(Math.max(0, end - this.monotonic()), () => {
        unlisten();
        callback();
      });
    let cancel = this.isFrozen ? undefined : arm();
    const unlisten = this.listen((isFrozen) => {
      cancel?.();
      cancel = isFrozen ? undefined : arm();
    });
    return () => {
      unlisten();
      cancel?.();
    };
  }
}
