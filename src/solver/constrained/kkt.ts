// The linear system of an interior-point step,
//
//     ⎡W + Σ   Jᵀ⎤ ⎡dx⎤   ⎡a⎤
//     ⎣  J    −D ⎦ ⎣dy⎦ = ⎣b⎦,
//
// factored without pivoting. That is stable if each constraint comes after its unknowns in the order of elimination,
// and a multiple of JᵀJ is added to W, which changes neither the solution nor the inertia (Golub and Greif 2003).
import type { Lists } from '../../linalg/sparse/lists';
import { addScaled, maxAbs } from '../../linalg/vectors';
import { SparseCholesky, type SymmetricMatrix } from '../sparse/cholesky';
import { INTERIOR } from './constants';
import { kktPattern, type KktPattern, NO_TRIPLETS, type Triplets } from './kkt-pattern';

const MAX_REFINEMENTS = 6;

export class Kkt {
  /** The caller writes these: W at its triplets, J at its pattern, and Σ followed by D. */
  readonly hessian: Float64Array;
  readonly jacobian: Float64Array;
  readonly diagonal: Float64Array;
  private readonly storage: Float64Array;
  private readonly cholesky: SparseCholesky;
  /** The multiple of each row's square that is added to W, and the factor by which that shrinks its dy. */
  private readonly weights: Float64Array;
  private readonly factors: Float64Array;
  private readonly work: Float64Array;
  private readonly residual: Float64Array;
  private readonly correction: Float64Array;

  /** Undefined if its factor would not fit. */
  static of(
    n: number,
    triplets: Triplets | undefined,
    rows: Lists,
    isEquation: (row: number) => boolean,
    clock: { hasTime(): boolean },
  ): Kkt | undefined {
    const pattern = kktPattern(n, triplets, rows, isEquation);
    return pattern && new Kkt(n, triplets ?? NO_TRIPLETS, rows, pattern, clock);
  }

  private constructor(
    private readonly n: number,
    private readonly triplets: Triplets,
    private readonly rows: Lists,
    private readonly pattern: KktPattern,
    clock: { hasTime(): boolean },
  ) {
    const size = pattern.place.length;
    const count = pattern.entries.items.length;
    this.hessian = new Float64Array(triplets.rows.length);
    this.jacobian = new Float64Array(rows.items.length);
    [this.weights, this.factors] = [new Float64Array(size - n), new Float64Array(size - n)];
    [this.diagonal, this.work, this.residual, this.correction] = Array.from(
      { length: 4 },
      () => new Float64Array(size),
    );
    this.storage = new Float64Array(count + size);
    const matrix: SymmetricMatrix = {
      entries: pattern.entries,
      values: this.storage.subarray(0, count),
      diagonal: this.storage.subarray(count),
    };
    this.cholesky = new SparseCholesky(matrix, pattern.factor, clock);
  }

  /** Returns by how many the negative eigenvalues exceed the constraints: NaN if by any, or if one is 0. */
  factor(): number {
    const { n, storage, hessian, jacobian, diagonal, weights } = this;
    const { place, entries, ofHessian, ofJacobian, ofSquares, isSquared } = this.pattern;
    const { starts } = this.rows;
    const first = entries.items.length;
    storage.fill(0);
    for (let p = 0; p < hessian.length; p++) storage[ofHessian[p]] += hessian[p];
    for (let j = 0; j < n; j++) storage[first + place[j]] += diagonal[j];
    for (let i = 0, at = 0; i < weights.length; i++) {
      let squares = 0;
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        storage[ofJacobian[p]] = jacobian[p];
        squares += jacobian[p] * jacobian[p];
      }
      const base = isSquared[i] ? INTERIOR.augmentation / Math.max(1, squares) : 0;
      const factor = (this.factors[i] = 1 + base * diagonal[n + i]);
      weights[i] = base / factor;
      storage[first + place[n + i]] = -diagonal[n + i] * factor;
      if (!isSquared[i]) continue;
      for (let p = starts[i]; p < starts[i + 1]; p++)
        for (let q = starts[i]; q <= p; q++)
          storage[ofSquares[at++]] += weights[i] * jacobian[p] * jacobian[q];
    }
    return this.cholesky.factor(0, place.length, 0, weights.length) - weights.length;
  }

  /** Solves with iterative refinement. Returns the largest residual, as a share of the largest number on the right. */
  solve(right: Float64Array, result: Float64Array): number {
    const { residual, correction } = this;
    const size = maxAbs(right) || 1;
    this.solveOnce(right, result);
    let error = this.measureResidual(right, result);
    for (let round = 0; round < MAX_REFINEMENTS && error > 1e-13 * size; round++) {
      this.solveOnce(residual, correction);
      addScaled(correction, 1, result);
      const next = this.measureResidual(right, correction);
      if (next < error) result.set(correction);
      if (!(next < 0.3 * error)) return Math.min(error, next) / size;
      error = next;
    }
    return error / size;
  }

  private solveOnce(right: Float64Array, result: Float64Array): void {
    const { n, work, weights, jacobian, cholesky } = this;
    const { place } = this.pattern;
    const { starts, items } = this.rows;
    for (let j = 0; j < place.length; j++) work[place[j]] = right[j];
    for (let i = 0; i < weights.length; i++)
      for (let p = starts[i]; p < starts[i + 1]; p++)
        work[place[items[p]]] += weights[i] * right[n + i] * jacobian[p];
    cholesky.forward(0, place.length, work, work);
    cholesky.backward(0, place.length, 1, work, work);
    for (let j = 0; j < place.length; j++) result[j] = work[place[j]];
    for (let i = 0; i < weights.length; i++) result[n + i] *= this.factors[i];
  }

  private measureResidual(right: Float64Array, v: Float64Array): number {
    const { n, residual, hessian, jacobian, diagonal } = this;
    const { starts, items } = this.rows;
    const { rows, columns } = this.triplets;
    for (let j = 0; j < v.length; j++) residual[j] = right[j] - (j < n ? 1 : -1) * diagonal[j] * v[j];
    for (let p = 0; p < hessian.length; p++) {
      residual[rows[p]] -= hessian[p] * v[columns[p]];
      if (rows[p] !== columns[p]) residual[columns[p]] -= hessian[p] * v[rows[p]];
    }
    for (let i = 0; n + i < v.length; i++) {
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        residual[n + i] -= jacobian[p] * v[items[p]];
        residual[items[p]] -= jacobian[p] * v[n + i];
      }
    }
    return maxAbs(residual);
  }
}
