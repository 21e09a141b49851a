// The numbers that steer the two methods for constraints.

/** As in Wächter and Biegler (2006), unless a comment says more. */
export const INTERIOR = {
  firstBarrier: 0.1,
  leastBarrier: 1e-13,
  barrierFactor: 0.2,
  barrierTolerance: 10,
  push: 1e-2,
  fractionToBoundary: 0.99,
  largestGradient: 100,
  filterMargin: 1e-5,
  filterResets: 5,
  armijo: 1e-8,
  corrections: 4,
  multiplierSpread: 1e10,
  firstShift: 1e-4,
  /** On the diagonal of the constraints' block: always, and when their gradients are dependent. */
  dualShift: 1e-14,
  dependentShift: 1e-8,
  /** The residual that a step may leave, as a share of the right-hand side. */
  solveError: 1e-5,
  largestEstimate: 1e3,
  /** No point may have a violation above this many times the first one, or above this if that was below 1. */
  violationGrowth: 1e2,
  /** A step cut below this share damps the next ones, and each full step divides the damping by the second. */
  deepCut: 0.1,
  dampingDecay: 10,
  /** This many steps in a row shorter than `shortStep` count as a failure; so do this many with no gain. */
  shortSteps: 8,
  shortStep: 1e-3,
  patience: 150,
  /** The same patience, once μ has reached its least value. */
  lastPatience: 5,
  /** An f near 0 may be the difference of terms as large as it was at the start, but no larger than this. */
  largestCancelled: 1e3,
} as const;

/** For the estimate of multipliers at a point that comes without them. */
export const ESTIMATE = {
  /** Newton steps in one update, and those after which it tries the multipliers of a regular KKT point. */
  iterations: 200,
  iterationsBeforeGuess: 2,
  /** It ends when the cosine between the projected gradient and each free constraint's gradient is below this. */
  orthogonality: 1e-8,
  rounding: 8 * Number.EPSILON,
  /** It starts afresh if one constraint's term exceeds the gradient by this factor. */
  cancellation: 1e3,
  /** The shift grows by the factor after a short step, and otherwise falls by it. */
  leastShift: 1e-12,
  shiftFactor: 100,
  shortStep: 0.1,
  /** The line search: its trials, the share of the slope that it may leave, and its halvings once a sign binds. */
  trials: 60,
  slope: 1e-6,
  cuts: 12,
  /** Conjugate gradients: the relative residual, and the most steps with and without a factorization to turn to. */
  residual: 1e-8,
  productsBeforeFactoring: 30,
  products: 500,
  /** Products that estimate the lengths of the Jacobian's rows, if it is too large to hold. */
  probes: 4,
} as const;
