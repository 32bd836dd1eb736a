import { MINUTE } from '../../base/units.js';
import type { NeedKey } from '../../catalog/needs/index.js';
import type { Signals } from '../../catalog/signals.js';
import { type FullNeeds, PLACE_NEEDS, lostNeeds } from '../dispatch/needs.js';
import type { Clock } from '../ports.js';
import type { JobSpec } from '../spec.js';
import type { Freezer } from './freezer.js';
import { graceFor } from './grace.js';

/** Well within the half hour after which restic takes a lock for stale. */
export const LONGEST_PAUSE = 15 * MINUTE;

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
  /** While it is frozen: when it is stopped unless its needs are back. */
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
    if (need && this.frozenUntil !== undefined) this.run.stop(need);
  }

  private lose(need: NeedKey): void {
    if (!this.needs) return;
    // A frozen process would keep its files open on a disk that has gone.
    if (PLACE_NEEDS.includes(need) || !this.pauses) return this.run.stop(need);
    this.awaited.add(need);
    if (this.frozenUntil !== undefined) return;
    this.frozenUntil = this.clock.now() + LONGEST_PAUSE;
    this.cancelLimit = this.clock.after(LONGEST_PAUSE, () => this.giveUp());
    this.run.freezer.set(true);
    this.run.changed();
  }

  private thaw(): void {
    if (this.frozenUntil === undefined) return;
    this.frozenUntil = undefined;
    this.cancelLimit?.();
    this.run.freezer.set(false);
    this.run.changed();
  }
}
