// The numbers that steer the sparse factorizations.

export const SPARSE = {
  /** A Hessian and its factor may hold this many entries for each unknown, and a fixed number more. */
  entriesPerUnknown: 48,
  freeEntries: 2 ** 21,
  freeFill: 2 ** 25,
  /** A factor that takes more multiplications than this gives way to an incomplete one. */
  workPerUnknown: 1e5,
  freeWork: 2e9,
  /** Up to this many multiplications for each entry, a factor with no fill needs no dense fronts. */
  thinRow: 12,
  /** A banded order is kept if its factor has at most this many times the matrix's entries. */
  slightFill: 2,
  /** A Hessian of unknown form is measured in full up to the first size; up to the second, its form is not sought. */
  maxFull: 1000,
  alwaysFull: 2,
  /** Below this size, a full Hessian is worth more than its sparse part. */
  minLocal: 5,
} as const;

export const LU = {
  /** The most entries and multiplications that the Cholesky factor of AᵀA, a bound on L and on U, may take. */
  entriesPerUnknown: 150,
  workPerUnknown: 4e4,
  freeWork: 5e8,
  /** A row with more entries has no say in the order of the columns, and this weight in the choice of a pivot. */
  longRow: 40,
  longRowWeight: 1e-6,
  /** An entry below this share of the terms that were subtracted from it is rounding error. */
  noise: 1e-13,
} as const;
