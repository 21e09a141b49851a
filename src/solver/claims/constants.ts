// The numbers that decide what counts as evidence.

/** Each is a share of the size of the terms that are summed, so units do not matter. */
export const EVIDENCE = {
  /** A violation up to this counts as none. */
  violation: 1e-9,
  /** What may be left where the gradients of constraints cancel: of linear ones, and of others. */
  proof: 1e-12,
  stationary: 1e-6,
  /** A smaller fall of f may come from rounding, or from a violation that counts as none. */
  fall: 1e-6,
  /** A run whose x has grown by this factor, at feasible points, needs no probes. */
  growth: 1e60,
  /** Drawn starts that must fail too, before constraints that are not linear are said to conflict. */
  otherStarts: 8,
} as const;

/** When evidence is sought at all. */
export const SUSPICION = {
  /** A move by the size of x would change f by this share of its fall so far. */
  slope: 1e-4,
  /** A limit that ends a run before this many iterations may have cut it short, so then only a proof counts. */
  longRun: 1000,
} as const;

export const LEAST_VIOLATION = {
  /** Newton steps from one start. The rows are weighed afresh after each round of them. */
  steps: 30,
  rounds: 4,
  /** After a round without a finding, the rows with this share of the largest violation are tried alone. */
  core: 0.01,
  /** All searches of a run together factor `freeFactors` matrices, and more until these hold `entries` in all. */
  freeFactors: 150,
  entries: 3e6,
  leastDamping: 1e-12,
  mostDamping: 1e12,
  /** An unknown that has vanished still counts as this share of its unit. */
  vanished: 1e-6,
} as const;
