import type { Clock } from '../engine/index.js';

interface Timer {
  at: number;
  callback: () => void;
}

/** A clock that moves only when told to. As on Linux, its timers stand still while the machine sleeps. */
export class VirtualClock implements Clock {
  private elapsed = 0;
  private timers = new Set<Timer>();
  private deferred: (() => void)[] = [];

  constructor(
    private wall: number,
    public timezone = 'UTC',
  ) {}

  now(): number {
    return this.wall;
  }

  monotonic(): number {
    return this.elapsed;
  }

  zone(): string {
    return this.timezone;
  }

  after(ms: number, callback: () => void): () => void {
    const timer = { at: this.elapsed + ms, callback };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  soon(callback: () => void): void {
    this.deferred.push(callback);
  }

  /** Lets everything happen that needs no time to pass. */
  async settle(): Promise<void> {
    do {
      for (const callback of this.deferred.splice(0)) callback();
      await new Promise((resolve) => setImmediate(resolve));
    } while (this.deferred.length);
  }

  /**
   * Moves on by `ms`, firing timers on the way. Those due at the very end fire too; with `leaveOpen`, what they
   * set off waits for the next `settle`, so that the caller can add its own event to that same instant.
   */
  async advance(ms: number, { leaveOpen = false, until = (): boolean => false } = {}): Promise<void> {
    const end = this.elapsed + ms;
    if (ms > 0 || !leaveOpen) await this.settle();
    for (let next = this.nextDeadline(); next <= end; next = this.nextDeadline()) {
      if (until()) return;
      this.moveTo(next);
      for (const timer of [...this.timers])
        if (timer.at <= next && this.timers.delete(timer)) timer.callback();
      if (leaveOpen && next === end) return new Promise((resolve) => setImmediate(resolve));
      await this.settle();
    }
    this.moveTo(end);
  }

  /** Moves the wall clock alone: a sleep, or someone setting the time. */
  jump(ms: number): void {
    this.wall += ms;
  }

  /** Forgets every timer and callback, as a power cut does. */
  wipe(): void {
    this.timers = new Set();
    this.deferred = [];
  }

  private nextDeadline(): number {
    let next = Infinity;
    for (const { at } of this.timers) next = Math.min(next, at);
    return next;
  }

  private moveTo(elapsed: number): void {
    this.wall += elapsed - this.elapsed;
    this.elapsed = elapsed;
  }
}
