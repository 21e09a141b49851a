// The numbers that steer Levenberg–Marquardt and the search for a start.

export const FIT = {
  /** A change in f below this share of it is measured by the gradients at both ends of the step. */
  nearRounding: 1e-9,
  /** Iterations at that level that may pass without a new low in the decrement. */
  patience: 2,
  /** An unknown has no effect if doubling it changes the residuals by less than this share. */
  noEffect: 1e-6,
  /** `levenberg_marquardt` keeps a dense Jacobian up to this many unknowns. */
  maxDense: 50,
  /** Residuals have a pattern if neighbours correlate by this much, and by this many standard errors. */
  leastCorrelation: 0.1,
  pattern: 2.1,
  /** A model explains little below this R². */
  leastExplained: 0.5,
  /** Residuals below this share of the total sum of squares are the rounding of the data, whatever their pattern. */
  exact: 1e-14,
  /** A pattern in less than this share is no reason to doubt where a run has ended. */
  leastPoor: 1e-8,
} as const;

export const STARTS = {
  /** The budget in evaluations: this much work in rows, within these limits and this share of the run's own. */
  work: 6e7,
  least: 2000,
  /** The least for a likelihood, or with all starts given. Above `smallFit` rows, a fit that looks good gets none. */
  leastIfGiven: 200,
  smallFit: 10000,
  most: 60000,
  share: 0.7,
  /** The budget for a sum of squares that reads no table and has all its starts given. */
  withoutData: 1000,
  /** The most steps of a descent. */
  iterations: 40,
  /** The search ends after this many evaluations with no gain for each unknown that it draws; a poor fit gets a multiple. */
  patience: 800,
  ifPoor: 3,
  /** A gain below this share of f may be the same minimum, or its mirror image. */
  clearGain: 1e-3,
  /** Sums that differ by less than this share are the same minimum. */
  same: 1e-6,
} as const;

/** The choice among equally good fits. */
export const SIMPLEST = {
  passes: 4,
  /** Steps of an angle's unit that span at least half a turn. */
  turnSteps: 7,
  /** The most of its sum that a fit is taken to have gained by rounding. */
  roundingGain: 0.05,
  /** Another fit is nearer to the start below this share of the distance. */
  nearer: 0.999,
} as const;
