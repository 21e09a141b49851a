// What the interior-point method reads of a problem, with general constraints or without.
import type { SparseMatrix } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import type { Intervals } from '../bounds/intervals';
import { HessianModel } from '../descent/hessian-model';
import type { Lagrangian } from '../problem/lagrangian';
import type { Run } from '../run/run';
import type { SparseHessian } from '../sparse/hessian';
import { type Triplets, tripletsOf } from '../../linalg/sparse/symmetric';

/** The general constraints, and the second derivatives. */
export interface Derivatives extends Intervals {
  /** Valid until the next call. */
  values(x: Vector): Float64Array;
  readonly jacobian: SparseMatrix;
  readonly isLinear: boolean;
  readonly triplets: Triplets;
  /** Writes the Hessian of σf + Σ yᵢcᵢ. */
  hessian(x: Vector, sigma: number, y: Float64Array, values: Float64Array): void;
}

/** Undefined if a matrix is too large to hold. */
export function loadDerivatives(run: Run, lagrangian: Lagrangian): Derivatives | undefined {
  const { constraints } = run.problem;
  if (!constraints) {
    const hessian = objectiveHessian(run);
    return hessian && withoutConstraints(hessian);
  }
  const { arena } = run.space;
  const weights = arena.allocate(constraints.count + 1);
  const jacobian = constraints.loadJacobian();
  const hessian = jacobian && constraints.loadHessian(weights);
  if (!jacobian || !hessian) return undefined;
  return {
    lower: constraints.lower,
    upper: constraints.upper,
    values: (x) => lagrangian.values(x),
    jacobian,
    isLinear: constraints.linear,
    triplets: tripletsOf(hessian.rows),
    hessian(x, sigma, y, values) {
      arena.doubles.set(y, weights / 8);
      arena.doubles[weights / 8 + y.length] = sigma;
      hessian.measure(x, values);
    },
  };
}

/** By the unknowns themselves, never by their running totals. */
function objectiveHessian(run: Run): SparseHessian | undefined {
  const { hessianProduct, structure } = run.problem;
  const sparsity = structure?.sparsity();
  return HessianModel.of(run, sparsity?.cumulative ? { hessianProduct } : run.problem, true)?.hessian;
}

export function withoutConstraints(hessian: SparseHessian): Derivatives {
  const { order } = hessian.layout;
  const { rows, columns } = tripletsOf(hessian.entries);
  const unknowns = (places: Int32Array): Int32Array => {
    const all = new Int32Array(order.length + places.length);
    all.set(order);
    all.set(
      places.map((place) => order[place]),
      order.length,
    );
    return all;
  };
  const none = new Float64Array();
  return {
    lower: none,
    upper: none,
    values: () => none,
    jacobian: { rows: { starts: new Int32Array(1), items: new Int32Array() }, products: 0, measure() {} },
    isLinear: true,
    triplets: { rows: unknowns(rows), columns: unknowns(columns) },
    hessian(x, sigma, _, values) {
      hessian.measure(x);
      values.set(hessian.diagonal);
      values.set(hessian.values, order.length);
      for (let p = 0; p < values.length; p++) values[p] *= sigma;
    },
  };
}
