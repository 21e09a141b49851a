// The numbers that steer the two methods for constraints.

/** The interior-point method's μ at a start and at a restart, and how far it moves a start inside its bounds. */
export const INTERIOR = { firstBarrier: 0.1, restartBarrier: 1e-3, push: 1e-2 } as const;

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
  /** On the diagonal of the normal equations, for constraints that are redundant. */
  shift: 1e-12,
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
