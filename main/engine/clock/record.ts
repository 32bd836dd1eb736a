/** The clock jumped by `by`, which is positive either way, and then showed `at`. */
export interface Leap {
  at: number;
  by: number;
  /** Where the clock was set more than once: the earliest time that it has given since the first jump. */
  firstAt?: number;
}

/** What is remembered of the jumps of the clock. */
export interface ClockRecord {
  /** Forward, oldest first. Each is longer than all that follow it. */
  leaps: Leap[];
  setBack?: Leap;
}
