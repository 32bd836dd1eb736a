import type { RepositoryRecord } from '../../catalog/backup/memory.js';
import { type Retain, keptBy } from '../../catalog/backup/retention.js';
import type { Snapshot } from './repository.js';

/** The snapshots of a repository, as one job sees them. */
export class History {
  readonly own: Snapshot[];

  constructor(
    readonly all: Snapshot[],
    series: string | undefined,
    private readonly record: RepositoryRecord,
  ) {
    this.own = all.filter((snapshot) => series !== undefined && snapshot.series === series);
  }

  /** Those of its own that a crash has left before they were counted. */
  get unjudged(): Snapshot[] {
    return this.own.filter(({ at }) => at > (this.record.judgedUpTo ?? -Infinity));
  }

  isSound(snapshot: Snapshot): boolean {
    if (this.record.accepted?.includes(snapshot.at)) return true;
    return !snapshot.isSmall && snapshot.at !== this.record.small?.at && !this.unjudged.includes(snapshot);
  }

  /** The job's own; but on a new machine, or for a converted job, all that there are. */
  get shown(): Snapshot[] {
    return this.own.some((one) => this.isSound(one)) ? this.own : this.all;
  }

  /** What a restore takes unless it is told: the newest sound one, even if the clock has been set back. */
  get usual(): Snapshot | undefined {
    const { shown } = this;
    return (
      shown.find(({ at }) => at === this.record.sound?.at) ??
      shown.findLast((one) => this.isSound(one)) ??
      shown.at(-1)
    );
  }

  /** Why each of its own is kept, which for those that go is nothing. Null while `retain` removes none. */
  plan(retain: Retain | undefined): Map<Snapshot, string[]> | null {
    if (!retain || this.record.small || this.record.fault) return null;
    // A small snapshot must not take the place of a sound one in its day or month.
    const ofSound = keptBy(
      this.own.filter((one) => this.isSound(one)),
      retain,
    );
    const ofAll = keptBy(this.own, retain);
    const { usual } = this;
    return new Map(
      this.own.map((one) => [one, ofSound.get(one) ?? ofAll.get(one) ?? (one === usual ? ['last'] : [])]),
    );
  }
}
