import { type Lists, neighboursOf, owners } from './lists';

/** The lower triangle, by rows. */
export interface SymmetricMatrix {
  readonly entries: Lists;
  readonly values: Float64Array;
  readonly diagonal: Float64Array;
}

/** The entries of one triangle of a symmetric matrix. */
export interface Triplets {
  rows: Int32Array;
  columns: Int32Array;
}

export function tripletsOf(rows: Lists): Triplets {
  return { rows: owners(rows), columns: rows.items };
}

export function graphOf(n: number, { rows, columns }: Triplets): Lists {
  const pairs = { starts: new Int32Array(rows.length + 1), items: new Int32Array(2 * rows.length) };
  for (let p = 0; p < rows.length; p++) {
    pairs.starts[p + 1] = 2 * p + 2;
    pairs.items[2 * p] = rows[p];
    pairs.items[2 * p + 1] = columns[p];
  }
  return neighboursOf(pairs, n);
}

/** A + λI = L·Lᵀ. Each operation takes the rows `from` to `to`, which must be whole independent blocks. */
export interface CholeskyFactor {
  /** False if the shifted matrix is not positive semidefinite, or on an interrupt. */
  factor(from: number, to: number, shift: number): boolean;
  /** result = L⁻¹b, which may be in place. Returns its squared norm. */
  forward(from: number, to: number, b: Float64Array, result: Float64Array): number;
  /** result = scale·L⁻ᵀb, which may be in place. Returns its squared norm. */
  backward(from: number, to: number, scale: number, b: Float64Array, result: Float64Array): number;
}

/** Raises a pivot that is 0 but for rounding, so that a singular matrix has a Cholesky factor too. */
export function raised(pivot: number, diagonal: number): number {
  return Math.abs(pivot) <= 1e-14 * diagonal ? 1e-10 * diagonal : pivot;
}

/** What decays along a chain would end in subnormal numbers, which are very slow. */
export function flushed(value: number): number {
  return Math.abs(value) < 1e-150 ? 0 : value;
}

/** Copies a matrix but for the rows and columns that are `held`. */
export function leaveOut(
  from: SymmetricMatrix,
  held: Uint8Array,
  { diagonal, values }: SymmetricMatrix,
): void {
  const { starts, items } = from.entries;
  for (let i = 0; i < held.length; i++) {
    // Positive, and too small to count in the matrix's norm.
    diagonal[i] = held[i] ? 1e-200 : from.diagonal[i];
    for (let p = starts[i]; p < starts[i + 1]; p++)
      values[p] = held[i] || held[items[p]] ? 0 : from.values[p];
  }
}

/** result = Av */
export function symmetricTimes(matrix: SymmetricMatrix, v: Float64Array, result: Float64Array): void {
  const { diagonal, values } = matrix;
  const { starts, items } = matrix.entries;
  for (let i = 0; i < diagonal.length; i++) {
    let sum = diagonal[i] * v[i];
    for (let p = starts[i]; p < starts[i + 1]; p++) {
      sum += values[p] * v[items[p]];
      result[items[p]] += values[p] * v[i];
    }
    result[i] = sum;
  }
}
