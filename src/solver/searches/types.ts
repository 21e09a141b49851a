/** φ(step) = f(x + step·d) and its derivative. */
export interface Sample {
  readonly step: number;
  readonly f: number;
  readonly slope: number;
}

/** The objective along a downhill direction. As a `Sample` it is the latest one, which is always finite. */
export interface Line extends Sample {
  readonly f0: number;
  readonly slope0: number;
  /** Those two, as the sample at step 0. */
  readonly origin: Sample;
  /** The trial step is a guess from the last iteration, not the step that the method's model of f gives. */
  readonly guessed: boolean;
  /** The latest sample can be told from the origin. */
  readonly moved: boolean;
  /** A running mean of |f| over the recent iterates: the size of the terms whose rounding f may still carry. */
  readonly recentSize: number;
  /**
   * Evaluates at `step` or, where that is not finite, nearer to `from`, a step known to be finite.
   * False when there is no use in going on.
   */
  sample(step: number, from: number): boolean;
}

/** True when the line's latest sample meets the search's conditions. */
export type Search = (line: Line, trialStep: number) => boolean;

export interface WolfeConstants {
  c1: number;
  c2: number;
}
