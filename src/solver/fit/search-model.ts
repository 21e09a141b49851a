// What the search for a start knows of an objective: its value, and a quadratic model that grows by one unknown at a time.
import { type DenseMatrix, squareMatrix } from '../../linalg/dense/matrix';
import { inner } from '../../linalg/vectors';
import type { Intervals } from '../bounds/intervals';
import type { Run } from '../run/run';

export interface Candidate {
  x: Float64Array;
  sum: number;
}

/** A step d in the unknowns that were appended changes the sum by about ‖Rd + z‖² − ‖z‖². */
export interface SearchModel {
  /** R and z. */
  readonly triangle: DenseMatrix;
  readonly shares: Float64Array;
  /** The unknowns that `value` solves for; and those of them that the last call made the first columns of R. */
  readonly linear: readonly number[];
  readonly solved: readonly number[];
  /** The sum of squares, or twice any other f. */
  sumAt(x: Float64Array): number;
  /** The same, or ∞ if it is not finite, after it has overwritten the linear unknowns. */
  value(x: Float64Array, bounds?: Intervals): number;
  /** Extends R and z from column `first` on, at a point with the last `value`. Returns whether all is finite. */
  append(x: Float64Array, unknowns: readonly number[], first: number): boolean;
  /** What a change in this sum is small or large beside. */
  sizeOf(sum: number): number;
}

/** f with its gradient, counted, but never the run's best point. The gradient holds until the arena next allocates. */
export function probeOf(run: Run): (x: Float64Array) => { f: number; g: Float64Array } {
  const { space, source } = run;
  const [point, gradient] = space.vectors(2);
  return (x) => {
    space.view(point).set(x);
    const f = run.chargeProducts(1) ? source.evaluate(point, gradient) : NaN;
    return { f, g: space.view(gradient) };
  };
}

/** For a likelihood, or any other f over so many `rows` of data: R is a Cholesky factor of the Hessian. */
export function newtonModel(run: Run, rows: number): SearchModel {
  const { space, problem, source } = run;
  const [triangle, shares] = [squareMatrix(space.n), new Float64Array(space.n)];
  const [point, axis, image] = space.vectors(3);
  const [probe, order] = [probeOf(run), new Int32Array(space.n)];
  const sumAt = (x: Float64Array): number => {
    const { f } = probe(x);
    return Number.isFinite(f) ? 2 * f : Infinity;
  };
  const appendOne = (j: number, at: number, slope: number): boolean => {
    space.fill(axis, 0);
    space.view(axis)[j] = 1;
    problem.hessianProduct(point, axis, image);
    const [hessian, column] = [space.view(image), triangle[at].fill(0)];
    for (let i = 0; i < at; i++)
      column[i] = triangle[i][i] && (hessian[order[i]] - inner(triangle[i], column)) / triangle[i][i];
    // Where the Hessian stops being positive definite, the unknown is taken to be independent of the others.
    if (!(inner(column, column) < (1 - 1e-9) * hessian[j])) column.fill(0);
    const pivot = Math.sqrt(Math.abs(hessian[j]) - inner(column, column));
    shares[at] = pivot && (slope - inner(column, shares.fill(0, at))) / pivot;
    column[at] = pivot;
    order[at] = j;
    return Number.isFinite(pivot + shares[at]) && !run.interruption;
  };
  return {
    triangle,
    shares,
    linear: [],
    solved: [],
    sumAt,
    value: sumAt,
    append(x, unknowns, first) {
      if (!source.hessianProduct) return false;
      const slopes = probe(x).g.slice();
      space.view(point).set(x);
      return unknowns.every((j, i) => appendOne(j, first + i, slopes[j]));
    },
    // A deviance is about the number of rows, whatever constant the likelihood has.
    sizeOf: (sum) => Math.min(Math.abs(sum), rows),
  };
}
