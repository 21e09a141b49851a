// The covariance of the estimates, as a sparse factor that gives the variance of any quantity.
import type { Space } from '../../linalg/space';
import { concatenated, listCount, type Lists } from '../../linalg/sparse/lists';
import { SparseTriangle, type SparseVector } from '../../linalg/sparse/triangle';
import { inner, norm } from '../../linalg/vectors';
import { NORMAL_QUANTILE, studentQuantile } from '../../math/student';
import type { Vector } from '../../wasm/arena';
import type { Uncertainty } from '../result';
import type { Normal } from './free-space';
import { entriesOf, type Information, jacobianOf } from './information';
import type { LinearizedFit } from './linearized-fit';

/** A quantity with no more than this share in a direction that the data leave open is not part of it. */
const NO_SHARE = { jacobian: 1e-6, hessian: 1e-3 };

/** An information matrix M within the active constraints. */
export interface Factored extends Information {
  triangle: SparseTriangle;
  scales: Float64Array;
  /** Directions whose curvature is not to be trusted. They are held in the factor. */
  flat: readonly Float64Array[];
}

export interface Covariance extends Factored {
  basis: Uncertainty['basis'];
  quantile: number;
  /** The covariance is this times M⁻¹, but for a sandwich estimate. */
  dispersion: number;
  /** Of a quantity with this gradient: infinite if the data leave it open, and NaN if the constraints hold it. */
  variance(gradient: SparseVector): number;
}

export function sparseOf(vector: Float64Array): SparseVector {
  const indices = [...vector.keys()].filter((j) => vector[j] !== 0);
  return { indices, values: indices.map((j) => vector[j]) };
}

export function unitVector(unknown: number): SparseVector {
  return { indices: [unknown], values: [1] };
}

/** Undefined if the factor is too large, or M is indefinite. */
export function factored(
  information: Information | undefined,
  normals: readonly Partial<Normal>[],
  scales: Float64Array,
  flat: readonly Float64Array[] = [],
): Factored | undefined {
  if (!information) return undefined;
  const held = [
    ...normals.map((each) =>
      each.unknown === undefined ? sparseOf(each.gradient!) : unitVector(each.unknown),
    ),
    ...flat.map((direction) => sparseOf(direction.map((share, j) => share * scales[j] * scales[j]))),
  ];
  const groups = held.map(({ indices }): Lists => ({
    starts: Int32Array.of(0, indices.length),
    items: Int32Array.from(indices),
  }));
  const triangle = SparseTriangle.of(concatenated([information.matrix.groups, ...groups]), scales);
  if (!triangle) return undefined;
  for (const row of held) triangle.addRow(row, Infinity);
  const isDefinite = information.matrix.addTo(triangle, information.entries, true);
  return isDefinite ? { ...information, triangle, scales, flat } : undefined;
}

function inverseForm({ triangle, scales, flat }: Factored, gradient: SparseVector, noShare: number): number {
  const { indices, values } = gradient;
  const isOpen = flat.some((direction) => {
    const scaled = Float64Array.from(indices, (j, p) => values[p] / scales[j]);
    const along = Float64Array.from(indices, (j) => direction[j] * scales[j]);
    return (
      Math.abs(inner(scaled, along)) > noShare * norm(scaled) * norm(direction.map((v, j) => v * scales[j]))
    );
  });
  return isOpen ? Infinity : triangle.inverseForm(gradient, noShare);
}

/** (JᵀJ)⁻¹, times the variance of the residuals unless that is known. */
export function leastSquaresCovariance(
  gram: Factored,
  { weighted }: LinearizedFit,
  freedom: number,
  known: Uncertainty['basis'] | undefined,
): Covariance | undefined {
  if (!known && freedom < 1) return undefined;
  const dispersion = known ? 1 : inner(weighted, weighted) / freedom;
  return {
    ...gram,
    basis: known ?? 'residuals',
    quantile: known ? NORMAL_QUANTILE : studentQuantile(freedom),
    dispersion,
    variance(gradient) {
      const form = inverseForm(gram, gradient, NO_SHARE.jacobian);
      return form < Infinity ? dispersion * form : form;
    },
  };
}

/** H⁻¹ */
export function likelihoodCovariance(hessian: Factored): Covariance {
  const variance = (gradient: SparseVector): number => inverseForm(hessian, gradient, NO_SHARE.hessian) / 2;
  return { ...hessian, basis: 'likelihood', quantile: NORMAL_QUANTILE, dispersion: 1 / 2, variance };
}

/** H⁻¹ (Σ gᵢgᵢᵀ) H⁻¹ with the rows' gradients gᵢ (Huber 1967), scaled up for the degrees of freedom that the fit took. */
export function robustCovariance(
  hessian: Factored,
  { squares, weighted, residuals }: LinearizedFit,
  freedom: number,
  { space, at }: { space: Space; at: Vector },
): Covariance | undefined {
  const jacobian = freedom < 1 ? undefined : jacobianOf(space, squares);
  const values = jacobian && entriesOf(jacobian, at);
  const scores = jacobian && SparseTriangle.of(jacobian.rows, hessian.scales);
  if (!values || !scores) return undefined;
  const { starts, items: indices } = jacobian.rows;
  const rows = { indices, values };
  for (let i = 0; i < listCount(jacobian.rows); i++)
    scores.addRow(rows, (weighted[i] * weighted[i] * residuals.length) / freedom, starts[i], starts[i + 1]);
  return {
    ...hessian,
    basis: 'robust',
    quantile: studentQuantile(freedom),
    dispersion: inner(weighted, weighted) / freedom,
    variance(gradient) {
      const form = inverseForm(hessian, gradient, NO_SHARE.hessian);
      if (!(form < Infinity)) return form;
      const whole = new Float64Array(space.n);
      for (let p = 0; p < gradient.indices.length; p++) whole[gradient.indices[p]] += gradient.values[p];
      return scores.form(hessian.triangle.solve(whole));
    },
  };
}
