/** A pause that begins at `first` and doubles `doublings` times, up to `longest`. */
export const growingPause = (
  { first, longest }: { first: number; longest: number },
  doublings: number,
): number =>
  // Without a limit the power would reach Infinity, which times a first pause of 0 is NaN.
  Math.min(longest, first * 2 ** Math.min(doublings, 40));
