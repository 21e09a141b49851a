import { bisectLeft } from 'd3-array';
import type { Interrupt } from '../interrupt';
import { maxAbs } from '../vectors';
import { type AssemblyTree, assemblyTree } from './assembly-tree';
import { SparseLdl } from './ldl';
import { type Lists, neighboursOf } from './lists';
import { fillReducingOrder } from './ordering';
import { inverse } from './pattern';
import { type SymmetricMatrix, symmetricTimes, type Triplets } from './symmetric';

/** The most entries and multiplications of a factor: half a gigabyte, and some seconds. */
const MAX_SIZE = 6e7;
const MAX_WORK = 5e10;
const SCALING_SWEEPS = 3;
/** A low threshold delays few pivots. The next is taken for good once refinement leaves this backward error. */
const THRESHOLDS = [1e-8, 1e-5, 1e-2];
const BACKWARD_ERROR = 1e-10;
/** Refinement ends at this relative residual, or when a round does not cut it to this share. */
const REFINEMENT = { rounds: 6, residual: 1e-13, gain: 0.3 } as const;

/** Solves with a sparse symmetric matrix, and tells its inertia: equilibration, L·D·Lᵀ and iterative refinement. */
export class IndefiniteSolver {
  /** The caller writes these: a value for each triplet, which may repeat, and what is added to the diagonal. */
  readonly values: Float64Array;
  readonly diagonal: Float64Array;
  /** The matrix A in the order of elimination, and S·A·S, which is factored. */
  private readonly matrix: SymmetricMatrix;
  private readonly scaled: SymmetricMatrix;
  private readonly scales: Float64Array;
  /** Where each triplet is among the matrix's values, or ~i for row i of its diagonal. */
  private readonly places: Int32Array;
  private readonly ldl: SparseLdl;
  private level = 0;
  private readonly right: Float64Array;
  private readonly solution: Float64Array;
  private readonly residual: Float64Array;
  private readonly trial: Float64Array;

  /** Undefined if the factor would not fit or take too long. */
  static of(n: number, triplets: Triplets, stop: Interrupt): IndefiniteSolver | undefined {
    const { rows, columns } = triplets;
    const pairs = { starts: new Int32Array(rows.length + 1), items: new Int32Array(2 * rows.length) };
    for (let p = 0; p < rows.length; p++) {
      pairs.starts[p + 1] = 2 * p + 2;
      pairs.items[2 * p] = rows[p];
      pairs.items[2 * p + 1] = columns[p];
    }
    const graph = neighboursOf(pairs, n);
    const tree = assemblyTree(graph, fillReducingOrder(graph), MAX_SIZE);
    return tree && tree.work <= MAX_WORK ? new IndefiniteSolver(tree, triplets, stop) : undefined;
  }

  private constructor(
    private readonly tree: AssemblyTree,
    { rows, columns }: Triplets,
    stop: Interrupt,
  ) {
    const { entries, order } = tree;
    const vector = (): Float64Array => new Float64Array(order.length);
    const matrix = (): SymmetricMatrix => ({
      entries,
      values: new Float64Array(entries.items.length),
      diagonal: vector(),
    });
    [this.values, this.diagonal] = [new Float64Array(rows.length), vector()];
    [this.matrix, this.scaled, this.scales] = [matrix(), matrix(), vector()];
    [this.right, this.solution, this.residual, this.trial] = [vector(), vector(), vector(), vector()];
    const place = inverse(order);
    this.places = rows.map((row, p) => position(entries, place[row], place[columns[p]]));
    this.ldl = new SparseLdl(this.scaled, tree, stop);
  }

  /** How many eigenvalues are negative, and how many are 0. */
  get inertia(): { readonly negative: number; readonly zero: number } {
    return this.ldl;
  }

  /** False if an entry is not finite, if more than `allowed` eigenvalues are negative, or on an interrupt. */
  factor(allowed = Infinity): boolean {
    const { places, values: given } = this;
    const { values, diagonal } = this.matrix;
    const { order } = this.tree;
    values.fill(0);
    for (let i = 0; i < order.length; i++) diagonal[i] = this.diagonal[order[i]];
    for (let p = 0; p < places.length; p++)
      if (places[p] < 0) diagonal[~places[p]] += given[p];
      else values[places[p]] += given[p];
    if (!(maxAbs(values) + maxAbs(diagonal) < Infinity)) return false;
    this.equilibrate();
    return this.ldl.factorIndefinite(THRESHOLDS[this.level], allowed);
  }

  /**
   * result = A⁻¹b, which may be in place. Returns the largest residual as a share of the largest of b, or NaN if better
   * pivots show that the inertia was wrong.
   */
  solve(b: Float64Array, result: Float64Array): number {
    const { right, solution, ldl } = this;
    const { order } = this.tree;
    const { negative } = ldl;
    for (let i = 0; i < order.length; i++) right[i] = b[order[i]];
    const size = maxAbs(right) || 1;
    let error = this.refine(REFINEMENT.residual * size);
    while (error > BACKWARD_ERROR * size && this.level + 1 < THRESHOLDS.length && this.isUnstable()) {
      if (!ldl.factorIndefinite(THRESHOLDS[++this.level], Infinity)) return NaN;
      error = this.refine(REFINEMENT.residual * size);
    }
    for (let i = 0; i < order.length; i++) result[order[i]] = solution[i];
    return ldl.negative === negative ? error / size : NaN;
  }

  /** Ruiz (2001): the largest entry of each row tends to 1. */
  private equilibrate(): void {
    const { scales, trial: factors } = this;
    const { values, diagonal } = this.scaled;
    const { starts, items } = this.scaled.entries;
    values.set(this.matrix.values);
    diagonal.set(this.matrix.diagonal);
    scales.fill(1);
    for (let sweep = 0; sweep < SCALING_SWEEPS; sweep++) {
      for (let i = 0; i < scales.length; i++) {
        let largest = Math.abs(diagonal[i]);
        for (let p = starts[i]; p < starts[i + 1]; p++) {
          const value = Math.abs(values[p]);
          if (value > largest) largest = value;
          if (value > factors[items[p]]) factors[items[p]] = value;
        }
        factors[i] = largest;
      }
      for (let i = 0; i < scales.length; i++) {
        const factor = (factors[i] = 1 / Math.sqrt(factors[i] || 1));
        scales[i] *= factor;
        diagonal[i] = diagonal[i] * factor * factor;
        for (let p = starts[i]; p < starts[i + 1]; p++) values[p] = values[p] * factor * factors[items[p]];
      }
    }
  }

  /** Writes `solution`, and returns its largest residual. */
  private refine(goal: number): number {
    const { solution, trial, scales, residual } = this;
    let error = Infinity;
    solution.fill(0);
    residual.set(this.right);
    for (let round = 0; round <= REFINEMENT.rounds && error > goal; round++) {
      for (let i = 0; i < trial.length; i++) trial[i] = scales[i] * residual[i];
      this.ldl.solve(trial);
      for (let i = 0; i < trial.length; i++) trial[i] = solution[i] + scales[i] * trial[i];
      const next = this.measureResidual(trial);
      if (next < error) solution.set(trial);
      if (!(next < REFINEMENT.gain * error)) return next < error ? next : error;
      error = next;
    }
    return error;
  }

  private measureResidual(x: Float64Array): number {
    const { residual, right } = this;
    symmetricTimes(this.matrix, x, residual);
    for (let i = 0; i < x.length; i++) residual[i] = right[i] - residual[i];
    return maxAbs(residual);
  }

  /** Whether the pivots are to blame for the residual, and not a matrix that is singular or nearly so. */
  private isUnstable(): boolean {
    const { solution, scales, residual, right } = this;
    let [error, size] = [0, 0];
    this.measureResidual(solution);
    for (let i = 0; i < scales.length; i++) {
      error = Math.max(error, scales[i] * Math.abs(residual[i]));
      size = Math.max(size, Math.abs(solution[i]) / scales[i], scales[i] * Math.abs(right[i]));
    }
    return this.ldl.zero === 0 && error > BACKWARD_ERROR * size;
  }
}

function position({ starts, items }: Lists, i: number, j: number): number {
  if (i === j) return ~i;
  const [row, column] = [Math.max(i, j), Math.min(i, j)];
  return bisectLeft(items, column, starts[row], starts[row + 1]);
}
