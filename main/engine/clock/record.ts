/** The clock jumped by `by`, which is positive either way, and then showed `at`. */
export interface Leap {
  at: number;
  by: number;
  /** Where it is made of several jumps: what the clock showed after the first. */
  firstAt?: number;
}

/** What is remembered of the jumps of the clock. */
export interface ClockRecord {
  /** Forward, oldest first. Each is longer than all that follow it. */
  leaps: Leap[];
  setBack?: Leap;
}
