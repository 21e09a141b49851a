import { bisectLeft } from 'd3-array';
import type { Interrupt } from '../interrupt';
import { maxAbs } from '../vectors';
import { type AssemblyTree, assemblyTree } from './assembly-tree';
import { SparseLdl } from './ldl';
import type { Lists } from './lists';
import { fillReducingOrder } from './ordering';
import { pairedOrder } from './pairing';
import { inverse } from './pattern';
import { graphOf, type SymmetricMatrix, type Triplets } from './symmetric';

/** The most entries and multiplications of a factor: half a gigabyte, and some seconds. */
const MAX_SIZE = 6e7;
const MAX_WORK = 5e10;
const SCALING_SWEEPS = 3;
/**
 * A low threshold for pivots delays few of them, and leaves more to refinement. A factorization starts with the one for
 * its multiplications, and takes the next for good when that fails.
 */
const THRESHOLDS = [
  { threshold: 1e-13, work: 3e7 },
  { threshold: 1e-8, work: 1e5 },
  { threshold: 1e-4, work: 1e5 },
  { threshold: 1e-2, work: 0 },
];
/** Refinement ends at this relative residual or backward error, or when a round does not cut the latter to this share. */
const REFINEMENT = { rounds: 6, residual: 1e-12, backwardError: 2e-15, gain: 0.3 } as const;
/** A larger backward error and residual are the fault of the pivots. */
const UNSTABLE = 1e-10;
/** A row's terms count as at least this share of the solution. */
const LEAST_TERMS = 1e-4;
/** Rows whose scaled diagonal is this weak are paired, once delays swell a factor of this size by this much. */
const PAIRING = { weak: 1e-6, size: 5e5, growth: 1.3 } as const;
const TINY = 1e-200;

/** Solves with a sparse symmetric matrix, and tells its inertia: equilibration, L·D·Lᵀ and iterative refinement. */
export class IndefiniteSolver {
  /** The caller writes these: a value for each triplet, which may repeat, and what is added to the diagonal. */
  readonly values: Float64Array;
  readonly diagonal: Float64Array;
  /** S·A·S, in the order of elimination. So are the vectors. */
  private matrix!: SymmetricMatrix;
  private readonly scales: Float64Array;
  /** Where each triplet is among the matrix's values, or ~i for row i of its diagonal. */
  private places!: Int32Array;
  private tree!: AssemblyTree;
  private ldl!: SparseLdl;
  private mayPair = true;
  private level: number;
  private readonly right: Float64Array;
  private readonly solution: Float64Array;
  private readonly residual: Float64Array;
  private readonly trial: Float64Array;
  private readonly sizes: Float64Array;
  /** Of the solution: the largest residual as a share of the largest of b, and the backward error. */
  private error = NaN;
  private backwardError = NaN;

  /** Undefined if the factor would not fit or take too long. */
  static of(n: number, triplets: Triplets, stop: Interrupt): IndefiniteSolver | undefined {
    const graph = graphOf(n, triplets);
    const tree = assemblyTree(graph, fillReducingOrder(graph, MAX_WORK), MAX_SIZE);
    return tree && tree.work <= MAX_WORK ? new IndefiniteSolver(tree, triplets, stop) : undefined;
  }

  private constructor(
    tree: AssemblyTree,
    private readonly triplets: Triplets,
    private readonly stop: Interrupt,
  ) {
    const vector = (): Float64Array => new Float64Array(tree.order.length);
    [this.values, this.diagonal] = [new Float64Array(triplets.rows.length), vector()];
    [this.scales, this.sizes] = [vector(), vector()];
    [this.right, this.solution, this.residual, this.trial] = [vector(), vector(), vector(), vector()];
    this.adopt(tree);
    this.level = THRESHOLDS.findIndex(({ work }) => tree.work >= work);
  }

  /** How many eigenvalues are negative, and how many are 0. */
  get inertia(): { readonly negative: number; readonly zero: number } {
    return this.ldl;
  }

  /** False if an entry is not finite, if more than `expected` eigenvalues are negative, or on an interrupt. */
  factor(expected: number): boolean {
    if (this.mayPair && this.ldl.size > Math.max(PAIRING.size, PAIRING.growth * this.tree.size)) this.pair();
    const { places, values: given } = this;
    const { values, diagonal } = this.matrix;
    const { order } = this.tree;
    values.fill(0);
    for (let i = 0; i < order.length; i++) diagonal[i] = this.diagonal[order[i]];
    for (let p = 0; p < places.length; p++)
      if (places[p] < 0) diagonal[~places[p]] += given[p];
      else values[places[p]] += given[p];
    if (!this.equilibrate()) return false;
    const isFactored = this.ldl.factorIndefinite(THRESHOLDS[this.level].threshold, expected);
    // The weakest pivots are not trusted with bad news, which no refinement would check.
    if (this.level > 0 || (isFactored && this.ldl.negative === expected && this.ldl.zero === 0))
      return isFactored;
    return this.ldl.factorIndefinite(THRESHOLDS[++this.level].threshold, expected);
  }

  /**
   * result = A⁻¹b, which may be in place. Returns the largest residual as a share of the largest of b, or NaN if better
   * pivots show that the inertia was wrong.
   */
  solve(b: Float64Array, result: Float64Array, tolerance: number = REFINEMENT.residual): number {
    const { right, solution, scales, ldl } = this;
    const { order } = this.tree;
    const { negative } = ldl;
    for (let i = 0; i < order.length; i++) right[i] = scales[i] * b[order[i]];
    const size = maxAbs(b) || 1;
    for (this.refine(size, tolerance); this.level + 1 < THRESHOLDS.length; this.refine(size, tolerance)) {
      if (ldl.zero > 0 || this.error <= tolerance || !(Math.min(this.error, this.backwardError) > UNSTABLE))
        break;
      if (!ldl.factorIndefinite(THRESHOLDS[++this.level].threshold, order.length)) return NaN;
    }
    for (let i = 0; i < order.length; i++) result[order[i]] = scales[i] * solution[i];
    return ldl.negative === negative ? this.error : NaN;
  }

  private adopt(tree: AssemblyTree): void {
    const { entries, order } = (this.tree = tree);
    const { rows, columns } = this.triplets;
    const place = inverse(order);
    this.matrix = {
      entries,
      values: new Float64Array(entries.items.length),
      diagonal: new Float64Array(order.length),
    };
    this.places = rows.map((row, p) => position(entries, place[row], place[columns[p]]));
    this.ldl = new SparseLdl(this.matrix, tree, this.stop);
  }

  /** Orders once more, now that the values are known, and keeps that order if its factor is smaller. */
  private pair(): void {
    const { triplets, tree, matrix } = this;
    const isWeak = Uint8Array.from(inverse(tree.order), (i) =>
      Number(Math.abs(matrix.diagonal[i]) < PAIRING.weak),
    );
    const order = pairedOrder(triplets, this.values, isWeak);
    const paired = assemblyTree(graphOf(order.length, triplets), order, this.ldl.size);
    if (paired && paired.size < this.ldl.size) this.adopt(paired);
    this.mayPair = false;
  }

  /** Ruiz (2001): the largest entry of each row tends to 1. False if an entry is not finite. */
  private equilibrate(): boolean {
    const { scales, sizes } = this;
    const { values, diagonal } = this.matrix;
    const { starts, items } = this.matrix.entries;
    scales.fill(1);
    for (let sweep = 0; sweep < SCALING_SWEEPS; sweep++) {
      for (let i = 0; i < scales.length; i++) {
        let largest = Math.abs(diagonal[i]) * scales[i];
        for (let p = starts[i], end = starts[i + 1]; p < end; p++) {
          const j = items[p];
          const value = Math.abs(values[p]);
          if (value * scales[j] > largest) largest = value * scales[j];
          if (value * scales[i] > sizes[j]) sizes[j] = value * scales[i];
        }
        sizes[i] = largest;
      }
      for (let i = 0; i < scales.length; i++)
        if (sizes[i] > TINY) scales[i] = Math.sqrt(scales[i] / sizes[i]);
    }
    let sum = 0;
    for (let i = 0; i < scales.length; i++) {
      sum += diagonal[i] = diagonal[i] * scales[i] * scales[i];
      for (let p = starts[i]; p < starts[i + 1]; p++)
        sum += values[p] = values[p] * scales[i] * scales[items[p]];
    }
    return Number.isFinite(sum);
  }

  /** Writes `solution` and its errors. */
  private refine(size: number, tolerance: number): void {
    const { solution, trial, residual } = this;
    solution.set(this.right);
    this.ldl.solve(solution);
    this.measure(solution, size);
    for (let round = 0; round < REFINEMENT.rounds; round++) {
      const { error, backwardError } = this;
      if (error <= tolerance || !(backwardError > REFINEMENT.backwardError)) return;
      this.ldl.solve(residual);
      for (let i = 0; i < trial.length; i++) trial[i] = solution[i] + residual[i];
      this.measure(trial, size);
      if (this.backwardError < backwardError) solution.set(trial);
      else [this.error, this.backwardError] = [error, backwardError];
      if (!(this.backwardError < REFINEMENT.gain * backwardError)) return;
    }
  }

  /** The backward error is that of Oettli and Prager, with a floor for rows whose terms all vanish (Arioli et al. 1989). */
  private measure(x: Float64Array, size: number): void {
    const { residual, right, sizes, scales } = this;
    const { values, diagonal } = this.matrix;
    const { starts, items } = this.matrix.entries;
    for (let i = 0; i < x.length; i++) {
      let sum = right[i] - diagonal[i] * x[i];
      let terms = Math.abs(right[i]) + Math.abs(diagonal[i] * x[i]);
      for (let p = starts[i], end = starts[i + 1]; p < end; p++) {
        const j = items[p];
        sum -= values[p] * x[j];
        terms += Math.abs(values[p] * x[j]);
        residual[j] -= values[p] * x[i];
        sizes[j] += Math.abs(values[p] * x[i]);
      }
      residual[i] = sum;
      sizes[i] = terms;
    }
    const floor = LEAST_TERMS * maxAbs(x) + TINY;
    this.error = this.backwardError = 0;
    for (let i = 0; i < x.length; i++) {
      this.error = Math.max(this.error, Math.abs(residual[i]) / (scales[i] * size));
      this.backwardError = Math.max(this.backwardError, Math.abs(residual[i]) / (sizes[i] + floor));
    }
  }
}

function position({ starts, items }: Lists, i: number, j: number): number {
  if (i === j) return ~i;
  const [row, column] = [Math.max(i, j), Math.min(i, j)];
  return bisectLeft(items, column, starts[row], starts[row + 1]);
}
