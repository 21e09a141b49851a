// The numbers that steer the line-search solvers.

/** Arithmetic, in operations of the compiled objective. Fitted to times once; a run never reads the clock. */
export const COST = {
  /** The work for each unknown, where an objective does not state its own. */
  typicalWork: 12,
  /** A Hessian product, in evaluations. */
  product: 1.5,
  /** One call of a kernel, and one element of its pass. */
  call: 200,
  pass: 4,
  /** Measuring and factoring a Hessian: each row, each entry of the factor, each multiplication alone or in a front. */
  factorRow: 400,
  factorEntry: 100,
  factorProduct: 5,
  frontProduct: 1,
  /** Each entry of the factor, in a solve. */
  solveEntry: 35,
  /** Finding the pattern, the colours and the order: each row, and a fixed part in calls. */
  analysisRow: 2200,
  analysisCalls: 400,
} as const;

export const TRUST = {
  /** A multiple of the first radius. Until a step fails, Newton's is tried at almost any length, whatever the units. */
  firstNewtonRadius: 1e30,
  growth: 2,
  /** Where a line search follows, Newton's own step may be this many times too long. */
  newtonOvershoot: 2,
  /** Levenberg–Marquardt shrinks the radius below this share of the expected fall, and widens it above the next. */
  poor: 0.25,
  good: 0.75,
} as const;

export const NEWTON = {
  /** Newton's step leaves 30% of the slope on x⁴ and 37% on eˣ, where a step three times as long does far better. */
  c2: 0.25,
  memory: 10,
  /** A Hessian is kept for half its cost in iterations, and then while each cuts the gradient to this share. */
  goodGain: 0.25,
} as const;

export const NEWTON_CG = {
  maxProducts: 500,
  /** The preconditioner is renewed once this many times its cost has been spent. */
  keep: 4,
  /** The share of the residual that may be left. */
  forcing: 0.03,
  /** One global sum takes this many products to solve for exactly, which is worth more than stopping sooner. */
  fewProducts: 3,
  solved: 1e-8,
} as const;

export const VALUE_SEARCH = {
  /** A trial keeps this share of its bracket from the near end, and is at most `growth` times the best step. */
  margin: 0.1,
  growth: 5,
  /** Once f has fallen, a further trial must promise this share of the fall. There are at most `refinements`. */
  gain: 0.03,
  refinements: 6,
} as const;

export const DIFFERENCE_LBFGS = {
  memory: 50,
  /** It starts afresh after this many steps that gain nothing, and stalls after this many such restarts. */
  idleSteps: 4,
  restarts: 2,
  /** An error of up to this many roundings of f is still put down to rounding. */
  mostRounding: 1e3,
} as const;
