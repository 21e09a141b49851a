// The numbers that steer `auto`.

export const POLICY = {
  /** A sum of squares is a fit with at most this many unknowns, and at least this many residuals for each. */
  maxFit: 50,
  residualsPerUnknown: 1.25,
  /** Up to this size, even the first direction is Newton's. */
  tiny: 10,
  /** The pairs of L-BFGS. */
  memory: 6,
  /** Newton's method starts once L-BFGS has spent the cost of this many Hessians. */
  hessiansAhead: 3,
  /** L-BFGS keeps the run while at its pace it would end within the cost of the analysis and this many Hessians. */
  hessiansExpected: 6,
  /** Newton's first phase ends once its restricted or slow steps have cost the analysis and this many Hessians. */
  unproductiveHessians: 3,
  /** The less efficient solver gets this share of the cost of the other's phase, and at least these iterations. */
  probeShare: 1 / 6,
  probeIterations: 8,
  /** Up to this size, full BFGS takes over at a kink. It starts with each unknown perturbed by this share. */
  maxNonsmooth: 300,
  perturbation: 1e-3,
  /** Above this size, the interior-point method takes over after this many changes of Newton's active set. */
  minInterior: 200,
  boundedSteps: 12,
  /** Up to this size, other solvers try too if a run stalls or takes `slowRun` iterations. Each gets these iterations. */
  maxRetried: 100,
  slowRun: 1000,
  retryIterations: 500,
} as const;

/** The numbers that decide when a run with no stop test ends. */
export const FINISH = {
  /** Work that is cheap whatever the run has cost so far, in evaluations times terms; and the most evaluations. */
  cheapWork: 1e6,
  cheapEvaluations: 3000,
  /** A gradient below this share of the default tolerance gains nothing by falling further. */
  negligible: 1e-12,
  /** A fall in f that is more than rounding, relative to f. */
  realFall: 1e-10,
  /** Up to this size any real progress is worth another iteration. Beyond it, only a tenfold gain or a large fall is. */
  small: 100,
  /** Of all that f has fallen: an iteration that gains this much is not the last, however small the gradient. */
  largeFall: 1e-4,
  /** A Newton step is negligible if it changes x by the first share, or both x and f by the second. */
  lastDigits: 1e-13,
  negligibleStep: 1e-9,
  /** Newton's method would have converged in this many negligible steps, if rounding let it. */
  negligibleSteps: 3,
  /** Over a step of this share of x, or of the way so far, the Hessian is taken to stay as it is. */
  near: 1e-3,
  /** Hessian products that may be spent on looking for negative curvature: at the start, and later. */
  saddleProductsAtStart: 100,
  saddleProducts: 20,
  /** While f falls fast, x or the gradient may grow by this factor before the run counts as unbounded. */
  growth: 1e100,
} as const;

export const WORKING_SET = {
  /** A round may double the support, and may always add this many unknowns. */
  leastAdded: 10,
  /** A round ends when the gradient on its face has fallen to this share. */
  gain: 0.1,
  /** After a round of this many iterations, the interior-point method takes the next. */
  slowRound: 1000,
  /** The run has stalled after this many rounds in which neither f nor the residual improves. */
  patience: 4,
} as const;

/** For a penalty whose kinks are rounded off. */
export const ROUNDED_KINKS = {
  /** The first width, as a share of the largest unknown or of 1; and the share that each stage leaves of it. */
  firstWidth: 0.1,
  narrowing: 0.1,
  /** The run ends when the rounding changes f by less than `gap` times f, or times this `share` of its fall. */
  gap: 1e-9,
  share: 1e-3,
  stages: 16,
} as const;

export const RUNAWAY = {
  maxUnknowns: 100,
  /** The iterates that are kept, and the share of f within which they count as level with the last. */
  history: 200,
  level: 1e-6,
  /** An unknown is suspect if it grew by this factor while f was level. */
  growth: 1.05,
  suspects: 3,
  iterations: 60,
} as const;

/** For equations. Shares of f are squares of those of ‖F‖. */
export const ROOTS = {
  /** Newton's method is tried again once minimizing has cut f to this share. */
  gain: 1e-2,
  /** Below this share of its first value, and of 1, f counts as 0. */
  negligible: 1e-62,
  /** An unknown runs away if this many steps each keep this share of the length of the last. */
  runawaySteps: 12,
  runawayRatio: 0.98,
  /** The other starts that are tried, the iterations of each and of minimizing before them, and the evaluations of all. */
  starts: 20,
  iterations: 200,
  evaluations: 20000,
  /** A root of theirs that rounding keeps above the tolerance must have cut f to this share. */
  roundingGain: 1e-20,
  /** The iterations of the attempt with DF-SANE. */
  spectralIterations: 5000,
} as const;

/** For another program's objective: L-BFGS keeps between `least` and `most` pairs, of about these `numbers` in all. */
export const OUTSIDE = { least: 10, most: 30, numbers: 1e6 } as const;
