/** Gives, for a time of the clock as it was, the time of the clock as it is. */
export type Move = (time: number) => number;

export interface Moves {
  /** For when something has happened. */
  past: Move;
  /** For when something is to happen. */
  deadline: Move;
}
