import { randomBytes } from 'node:crypto';
import os from 'node:os';
import { DAY } from '../../../base/units.js';
import { type Retain, keptBy } from '../retention.js';
import type { RepositoryRecord } from '../state.js';
import type { Snapshot } from './repository.js';

/** Unlike its id, this outlasts a change of its tags. A snapshot from before 0.3 has no mark of its run. */
export const markOf = ({ run, at }: Pick<Snapshot, 'run' | 'at'>): string => run ?? String(at);

export const newMark = (): string => randomBytes(6).toString('hex');

/** It was made under a wrong clock, or this one is wrong. A day allows for a wrong zone. */
export const isFromFuture = ({ at }: Snapshot): boolean => at > Date.now() + DAY;

/** A snapshot that comes this long after the one before may have been made under a clock that is ahead. */
const SUSPECT_GAP = 45 * DAY;

/** borg cuts a host's name at its first dot. */
const isThisHost = (host = ''): boolean =>
  host.split('.')[0]?.toLowerCase() === os.hostname().split('.')[0]?.toLowerCase();

/** A record from before 0.3 lists no snapshots. Only the host's name tells which of its series were made here. */
function withMarks(record: RepositoryRecord, all: Snapshot[]): RepositoryRecord {
  if (record.made) return record;
  const { judgedUpTo = -Infinity } = record;
  const ofSeries = all.filter(({ series, run }) => series !== undefined && series === record.series && !run);
  const made = ofSeries.filter(({ host }) => isThisHost(host));
  return {
    ...record,
    judgedUpTo: undefined,
    made: made.map(markOf),
    inherited: ofSeries.filter((one) => !made.includes(one)).map(markOf),
    uncounted: made.filter(({ at }) => at > judgedUpTo).map(markOf),
  };
}

/** Where Lull's folder has come from another computer, what it made there is not this one's to remove. */
function onComputer(record: RepositoryRecord, computer: string | undefined): RepositoryRecord {
  if (!computer || (record.computer ?? computer) === computer)
    return { ...record, computer: computer ?? record.computer };
  const { made = [], inherited = [], sound } = record;
  return {
    ...record,
    computer,
    series: undefined,
    sound: sound && { ...sound, isForeign: true },
    surveys: undefined,
    made: [],
    uncounted: [],
    inherited: [...inherited, ...made],
  };
}

/** The snapshots of a repository, as one job on this computer sees them. */
export class History {
  /** The stored record, brought up to date. */
  readonly record: RepositoryRecord;
  /** Those that it has made here, in the order that it made them, whatever the clock said. */
  readonly own: Snapshot[];
  /** The same, after those that it made on an earlier computer. */
  readonly line: Snapshot[];
  private readonly made: Set<Snapshot>;

  constructor(
    /** Oldest first. */
    readonly all: Snapshot[],
    stored: RepositoryRecord,
    computer?: string,
  ) {
    const record = onComputer(withMarks(stored, all), computer);
    const byMark = new Map(all.map((one) => [markOf(one), one]));
    const listed = (marks: string[] = []) => marks.flatMap((mark) => byMark.get(mark) ?? []);
    const inherited = listed(record.inherited);
    this.own = listed(record.made);
    this.made = new Set(this.own);
    this.line = [...inherited, ...this.own];
    this.record = {
      ...record,
      made: this.own.map(markOf),
      inherited: inherited.map(markOf),
      uncounted: listed(record.uncounted).map(markOf),
    };
  }

  /** Those of its series that it has not made. A computer whose whole disk was cloned has the same series. */
  get strangers(): Snapshot[] {
    const { series } = this.record;
    return this.all.filter((one) => series !== undefined && one.series === series && !this.isOwn(one));
  }

  /** Those of its own that a crash has left before they were counted. */
  get uncounted(): Snapshot[] {
    return this.own.filter((one) => this.record.uncounted?.includes(markOf(one)));
  }

  isOwn(snapshot: Snapshot): boolean {
    return this.made.has(snapshot);
  }

  get lastSound(): Snapshot | undefined {
    return this.own.findLast((one) => this.isSound(one));
  }

  isSound(snapshot: Snapshot): boolean {
    const { accepted, small, uncounted } = this.record;
    if (accepted?.includes(snapshot.at)) return true;
    return !snapshot.doubt && snapshot.at !== small?.at && !uncounted?.includes(markOf(snapshot));
  }

  /** Whether it is the last from before an accident that the user has not accepted. */
  isHeld(snapshot: Snapshot): boolean {
    const { accidents = [], small } = this.record;
    return (
      accidents.some(({ held }) => held === markOf(snapshot)) || (!!small && snapshot === this.lastSound)
    );
  }

  /** Why each of its own is kept, which for those that go is nothing. Null while `retain` removes none. */
  plan(retain: Retain | undefined): Map<Snapshot, string[]> | null {
    if (!retain || this.record.small || this.record.fault) return null;
    const [before, newest] = this.own.slice(-2);
    const suspect = before && newest && newest.at - before.at > SUSPECT_GAP ? newest : undefined;
    // One with a wrong date would take the place of another under each rule.
    const dated = this.all.filter((one) => this.isOwn(one) && !isFromFuture(one) && one !== suspect);
    // One in doubt must not take the place of a sound one in its day or month.
    const ofSound = keptBy(
      dated.filter((one) => this.isSound(one)),
      retain,
    );
    const ofAll = keptBy(dated, retain);
    const { lastSound } = this;
    const rulesOf = (one: Snapshot): string[] => {
      if (isFromFuture(one)) return ['dated in the future'];
      if (this.isHeld(one)) return ['held'];
      return ofSound.get(one) ?? ofAll.get(one) ?? (one === lastSound || one === suspect ? ['last'] : []);
    };
    return new Map(this.own.map((one) => [one, rulesOf(one)]));
  }
}
