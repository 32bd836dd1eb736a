import type { NeedKey } from '../../catalog/needs/index.js';
import type { Signals } from '../../catalog/signals.js';
import { type FullNeeds, PLACE_NEEDS, lostNeeds } from '../dispatch/needs.js';
import type { Clock } from '../ports.js';
import type { JobSpec } from '../spec.js';
import type { Freezer } from './freezer.js';
import { graceFor, pauseLimitOf } from './grace.js';

interface Watched {
  spec: JobSpec;
  freezer: Freezer;
  /** Whether all that runs just now can be frozen. */
  canFreeze(): boolean;
  stop(need: NeedKey): void;
  /** It has been frozen, or goes on. */
  changed(): void;
}

/** Freezes or stops a run that has lost a need, at once or when its grace has run out. */
export class NeedWatch {
  /** The needs that it lacks, each with what cancels the end of its grace. */
  readonly missing = new Map<NeedKey, () => void>();
  isFrozen = false;
  /** While it is frozen, and that has a limit: when it is stopped unless its needs are back. */
  frozenUntil: number | undefined;
  /** Those of `missing` whose grace has run out. */
  private readonly awaited = new Set<NeedKey>();
  private cancelLimit: (() => void) | undefined;

  constructor(
    private readonly run: Watched,
    private readonly clock: Clock,
    /** The needs whose loss counts. */
    public needs: FullNeeds | undefined,
    private readonly wasMetered: boolean,
  ) {}

  get pauses(): boolean {
    return this.run.spec.whenLost === 'pause' && this.run.canFreeze();
  }

  mind(signals: Signals): void {
    const { needs, missing, awaited } = this;
    if (!needs) return;
    // Timers stand still while the machine sleeps, and a server's patience does not.
    if ((this.frozenUntil ?? Infinity) <= this.clock.now()) return this.giveUp();
    const lost = lostNeeds(needs, signals);
    for (const [need, cancel] of missing) {
      // After a sleep a need is read anew, and is not back before that says so.
      if (lost.includes(need) || (awaited.has(need) && signals.checking.length)) continue;
      cancel();
      missing.delete(need);
      awaited.delete(need);
    }
    for (const need of lost) {
      const grace = graceFor(this.run.spec, needs, need, signals, this.wasMetered);
      if (!missing.has(need))
        missing.set(need, grace ? this.clock.after(grace, () => this.lose(need)) : () => undefined);
      if (!grace) this.lose(need);
    }
    if (!awaited.size) this.thaw();
  }

  /** The work is over, or is being stopped. It is never left frozen. */
  end(): void {
    this.needs = undefined;
    for (const cancel of this.missing.values()) cancel();
    this.missing.clear();
    this.thaw();
  }

  /** Ends a pause by stopping the run. */
  giveUp(): void {
    const [need] = this.awaited;
    if (need && this.isFrozen) this.run.stop(need);
  }

  /** For a program that turns up among the frozen processes. The job's own `pauseLimit` wins. */
  limit(ms: number): void {
    if (this.isFrozen && this.frozenUntil === undefined && this.run.spec.pauseLimit === undefined)
      this.endPauseIn(ms);
  }

  private endPauseIn(ms: number): void {
    this.frozenUntil = this.clock.now() + ms;
    this.cancelLimit = this.clock.after(ms, () => this.giveUp());
  }

  private lose(need: NeedKey): void {
    if (!this.needs) return;
    // A frozen process would keep its files open on a disk that has gone.
    if (PLACE_NEEDS.includes(need) || !this.pauses) return this.run.stop(need);
    this.awaited.add(need);
    if (this.isFrozen) return;
    this.isFrozen = true;
    const limit = pauseLimitOf(this.run.spec);
    if (limit < Infinity) this.endPauseIn(limit);
    this.run.freezer.set(true);
    this.run.changed();
  }

  private thaw(): void {
    if (!this.isFrozen) return;
    this.isFrozen = false;
    this.frozenUntil = undefined;
    this.cancelLimit?.();
    this.run.freezer.set(false);
    this.run.changed();
  }
}
