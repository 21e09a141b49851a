import type { Product, Squares } from '../../compiler/structure/types';
import { filtered, full } from '../../linalg/sparse/lists';
import { RowCholesky } from '../../linalg/sparse/row-cholesky';
import type { SymmetricMatrix } from '../../linalg/sparse/symmetric';
import type { Space } from '../../linalg/space';
import type { Vector } from '../../wasm/arena';
import { type Intervals, within } from '../bounds/intervals';
import type { Grouping } from './groupings';
import { Terms } from './terms';

/** The damping of a step in the linear unknowns, that of the next, and its factors after a success and a failure. */
const DAMPING = { linear: 1e-10, first: 1e-2, fall: 0.1, rise: 8 };

/**
 * Levenberg–Marquardt in all the groups at once, with the shared unknowns held. Each group has its own damping, and
 * takes or rejects its own step. One product gives every group the column of one of its unknowns.
 */
export class GroupDescent {
  /** Whether the residuals are linear in each slot. */
  readonly isLinear: boolean[];
  private readonly terms: Terms;
  private readonly product: Product;
  private readonly point: Vector;
  private readonly seed: Vector;
  private readonly columns: Vector[];
  private readonly rows: Space;
  /** Weighted, at the last point that was tried, and at each group's own. */
  private readonly tried: Float64Array;
  private readonly residuals: Float64Array;
  /** One group's JᵀJ and Jᵀr, scaled by the lengths of its columns. */
  private readonly matrix: SymmetricMatrix;
  private readonly cholesky: RowCholesky;
  private readonly step: Float64Array;
  /** For each group and slot: the slot's column times itself, each earlier one and the residuals. */
  private readonly products: Float64Array;
  private readonly scales: Float64Array;

  /** Which unknowns are linear is judged at `x`. */
  constructor(
    private readonly space: Space,
    squares: Squares,
    private readonly grouping: Grouping,
    private readonly bounds: Intervals,
    x: Float64Array,
  ) {
    const { count, slots } = grouping;
    const k = slots.length;
    this.terms = new Terms(space.arena, squares);
    this.product = squares.loadJacobian();
    [this.point, this.seed] = space.vectors(2);
    this.rows = space.resized(squares.count);
    this.columns = this.rows.vectors(k + 1);
    [this.tried, this.residuals] = [new Float64Array(squares.count), new Float64Array(squares.count)];
    [this.products, this.scales, this.step] = [count * k * (k + 1), count * k, k].map(
      (length) => new Float64Array(length),
    );
    const entries = filtered(full(k, k), (row, column) => column < row);
    this.matrix = { entries, values: new Float64Array(entries.items.length), diagonal: new Float64Array(k) };
    this.cholesky = new RowCholesky(this.matrix, entries, () => false);
    this.isLinear = slots.map((_, slot) => this.keepsColumn(x, slot));
  }

  /** Each group's sum of squares, or ∞ if that is not finite. */
  sumsAt(x: Float64Array): Float64Array {
    const { terms, tried, space, point } = this;
    const { count, ofResidual } = this.grouping;
    space.view(point).set(x);
    terms.measure(point);
    const { residuals, weights } = terms;
    const sums = new Float64Array(count);
    for (let i = 0; i < tried.length; i++) {
      tried[i] = weights[i] && Math.sqrt(weights[i]) * residuals[i];
      if (ofResidual[i] >= 0) sums[ofResidual[i]] += tried[i] * tried[i];
    }
    return sums.map((sum) => (sum < Infinity ? sum : Infinity));
  }

  /** Moves x in place, first in the linear unknowns alone. Returns the sums. */
  descend(x: Float64Array, iterations: number): Float64Array {
    const { residuals, tried, isLinear } = this;
    const { count, slots, ofResidual } = this.grouping;
    const sums = this.sumsAt(x);
    residuals.set(tried);
    const [trial, damping] = [x.slice(), new Float64Array(count).fill(DAMPING.first)];
    for (let iteration = isLinear.includes(true) ? 0 : 1; iteration < iterations; iteration++) {
      if (iteration <= 1) this.scales.fill(0);
      this.linearize(x);
      for (let g = 0; g < count; g++)
        this.writeStep(g, x, trial, iteration > 0 ? damping[g] : DAMPING.linear, iteration === 0);
      const found = this.sumsAt(trial);
      for (let i = 0; i < tried.length; i++) {
        const g = ofResidual[i];
        if (g >= 0 && found[g] < sums[g]) residuals[i] = tried[i];
      }
      for (let g = 0; g < count; g++) {
        if (iteration > 0) damping[g] *= found[g] < sums[g] ? DAMPING.fall : DAMPING.rise;
        if (!(found[g] < sums[g])) continue;
        sums[g] = found[g];
        for (const slot of slots) x[slot[g]] = trial[slot[g]];
      }
    }
    return sums;
  }

  private writeColumn(x: Float64Array, slot: number, column: Vector): void {
    const { space, point, seed } = this;
    space.view(point).set(x);
    const direction = space.view(seed).fill(0);
    for (const j of this.grouping.slots[slot]) direction[j] = 1;
    this.product(point, seed, column);
  }

  private keepsColumn(x: Float64Array, slot: number): boolean {
    const [here, there] = this.columns;
    const moved = x.slice();
    for (const j of this.grouping.slots[slot]) moved[j] += 0.3 * (x[j] || 1);
    this.writeColumn(x, slot, here);
    this.writeColumn(moved, slot, there);
    const [before, after] = [this.rows.view(here), this.rows.view(there)];
    return (
      before.some(Boolean) && !before.some((slope, i) => Math.abs(after[i] - slope) > 1e-10 * Math.abs(slope))
    );
  }

  private linearize(x: Float64Array): void {
    const { products, rows, columns } = this;
    const { slots, ofResidual } = this.grouping;
    const k = slots.length;
    products.fill(0);
    for (let s = 0; s < k; s++) {
      this.writeColumn(x, s, columns[s]);
      const column = rows.view(columns[s]);
      for (let t = 0; t <= s + 1; t++) {
        const other = t > s ? this.residuals : rows.view(columns[t]);
        for (let i = 0; i < column.length; i++)
          if (ofResidual[i] >= 0) products[(ofResidual[i] * k + s) * (k + 1) + t] += column[i] * other[i];
      }
    }
  }

  private writeStep(
    g: number,
    x: Float64Array,
    trial: Float64Array,
    damping: number,
    isLinearStep: boolean,
  ): void {
    const { products, scales, step, cholesky, bounds } = this;
    const { diagonal, values, entries } = this.matrix;
    const { slots } = this.grouping;
    const k = slots.length;
    for (let s = 0; s < k; s++) {
      const row = (g * k + s) * (k + 1);
      const j = slots[s][g];
      const slope = products[row + s + 1];
      const scale = (scales[g * k + s] = Math.max(scales[g * k + s], Math.sqrt(products[row + s]) || 0));
      const isHeld =
        (isLinearStep && !this.isLinear[s]) || x[j] === (slope > 0 ? bounds.lower : bounds.upper)[j];
      const isFree = !isHeld && scale > 0;
      diagonal[s] = isFree ? products[row + s] / scale / scale : 0;
      step[s] = isFree ? slope / scale : 0;
      for (let t = 0; t < s; t++)
        values[entries.starts[s] + t] =
          diagonal[s] && diagonal[t] && products[row + t] / scale / scales[g * k + t];
    }
    if (cholesky.factor(0, k, damping)) {
      cholesky.forward(0, k, step, step);
      cholesky.backward(0, k, -1, step, step);
    } else step.fill(0);
    for (let s = 0; s < k; s++) {
      const j = slots[s][g];
      trial[j] = within(bounds, j, x[j] + (step[s] && step[s] / scales[g * k + s]));
    }
  }
}
