import type { Constraints, Problem, SparseMatrix } from '../../compiler/problem';
import type { Product, Squares, Structure } from '../../compiler/structure/types';
import type { Space } from '../../linalg/space';
import { multiply } from '../../linalg/vectors';
import { valueFunction } from '../../math/values';
import type { Vector } from '../../wasm/arena';
import { intervalsOf, within } from '../bounds/intervals';
import { overriding } from './overriding';
import type { Sizes } from './sizes';

export interface ScaledProblem extends Problem {
  writeOriginal(x: Vector, original: Vector): void;
}

/**
 * The same problem with f, each unknown and each constraint divided by its unit. It cannot scale a `project` or a `prox`.
 *
 * An unknown with an origin other than 0 becomes log(x/origin) instead. The Hessian then lacks a term that vanishes with
 * the gradient.
 */
export function scaled(problem: Problem, space: Space, units: Sizes, origins?: Float64Array): ScaledProblem {
  const { arena, n } = space;
  const { objective } = units;
  const ofRows = units.constraints.map((unit) => 1 / unit);
  const ofResiduals = 1 / Math.sqrt(objective);
  /** The derivative of each original unknown by its new one, at the last point. */
  const unknowns = units.unknowns.slice();
  const [point, along] = space.vectors(2);
  const [exp, log] = [valueFunction('exp'), valueFunction('log')];
  const box = intervalsOf(problem, arena);

  const times = (factors: Float64Array, v: Vector, out = v, factor = 1): Vector => {
    const { doubles } = arena;
    for (let j = 0; j < factors.length; j++) doubles[out / 8 + j] = factor * factors[j] * doubles[v / 8 + j];
    return out;
  };
  const original = (x: Vector, out = point): Vector => {
    const { doubles } = arena;
    times(unknowns, x, out);
    for (let j = 0; origins && j < n; j++)
      if (origins[j])
        doubles[out / 8 + j] = unknowns[j] = within(box, j, origins[j] * exp(doubles[x / 8 + j]));
    return out;
  };
  const fromOriginal = (value: number, j: number): number =>
    origins?.[j] ? log(Math.max(0, value / origins[j])) : value / units.unknowns[j];
  /** Of a matrix with a column for each unknown. */
  const productOf =
    (product: Product, rowFactors: Float64Array, factor = 1): Product =>
    (x, v, out) => {
      product(original(x), times(unknowns, v, along), out);
      times(rowFactors, out, out, factor);
    };
  const matrixOf = (matrix: SparseMatrix | undefined, rowFactors: Float64Array): SparseMatrix | undefined => {
    if (!matrix) return undefined;
    const { starts, items } = matrix.rows;
    return {
      ...matrix,
      measure(x, values) {
        matrix.measure(original(x), values);
        for (let i = 0; i < rowFactors.length; i++)
          for (let p = starts[i]; p < starts[i + 1]; p++) values[p] *= rowFactors[i] * unknowns[items[p]];
      },
    };
  };

  const constraintsOf = (constraints: Constraints): Constraints => {
    const ofWeights = new Float64Array(ofRows.length + 1).fill(1 / objective);
    ofWeights.set(ofRows);
    const weighted = (): Vector => arena.allocate(ofWeights.length);
    return overriding(constraints, {
      lower: constraints.lower.map((limit, i) => limit * ofRows[i]),
      upper: constraints.upper.map((limit, i) => limit * ofRows[i]),
      get linear() {
        return !origins && constraints.linear;
      },
      loadValues() {
        const write = constraints.loadValues();
        return (x, values) => {
          write(original(x), values);
          times(ofRows, values);
        };
      },
      loadJacobianProduct: () => productOf(constraints.loadJacobianProduct(), ofRows),
      loadTransposedProduct() {
        const [product, own] = [constraints.loadTransposedProduct(), weighted()];
        return (x, v, out) => {
          product(original(x), times(ofRows, v, own), out);
          times(unknowns, out);
        };
      },
      loadJacobian: () => matrixOf(constraints.loadJacobian(), ofRows),
      loadHessianProduct(weights) {
        const own = weighted();
        const product = productOf(constraints.loadHessianProduct(own), unknowns);
        return (x, v, out) => {
          times(ofWeights, weights, own);
          product(x, v, out);
        };
      },
      loadHessian(weights) {
        const own = weighted();
        const matrix = matrixOf(constraints.loadHessian(own), unknowns);
        return (
          matrix && {
            ...matrix,
            measure(x, values) {
              times(ofWeights, weights, own);
              matrix.measure(x, values);
            },
          }
        );
      },
    });
  };

  const residualsOf =
    (write: (x: Vector, out: Vector) => void, count: number) =>
    (x: Vector, out: Vector): void => {
      write(original(x), out);
      multiply(arena.doubles, ofResiduals, out / 8, out / 8 + count);
    };

  const squaresOf = (squares: Squares): Squares =>
    overriding(squares, {
      loadTerms: () => residualsOf(squares.loadTerms(), squares.count),
      loadJacobian: () =>
        productOf(squares.loadJacobian(), new Float64Array(squares.count).fill(ofResiduals)),
      loadTransposedJacobian() {
        const product = squares.loadTransposedJacobian();
        return (x, v, out) => {
          product(original(x), v, out);
          times(unknowns, out, out, ofResiduals);
        };
      },
      loadColumns: () => undefined,
      loadNormalEquations: () => undefined,
    });

  const structureOf = (structure: Structure): Structure => ({
    squares() {
      const squares = structure.squares();
      return squares && squaresOf(squares);
    },
    sparsity() {
      const sparsity = structure.sparsity();
      const load = sparsity?.loadLocalHessian;
      // Running totals of unknowns in different units are not sparse.
      if (!sparsity || (sparsity.cumulative && (origins || unknowns.some((unit) => unit !== unknowns[0]))))
        return undefined;
      return { ...sparsity, loadLocalHessian: load && (() => productOf(load(), unknowns, 1 / objective)) };
    },
  });

  /** The logarithm of a negative unknown falls as that rises. */
  const limits = (choose: (a: number, b: number) => number): Vector => {
    const vector = space.vector();
    space
      .view(vector)
      .set(box.lower.map((lower, j) => choose(fromOriginal(lower, j), fromOriginal(box.upper[j], j))));
    return vector;
  };
  const { bounds, constraints, structure, hessianProduct, equations, penalty } = problem;
  return {
    n,
    sign: problem.sign,
    unknowns: problem.unknowns,
    columns: problem.columns,
    get work() {
      return problem.work;
    },
    writeStart(x) {
      problem.writeStart(x);
      space.view(x).set(space.view(x).map(fromOriginal));
    },
    writeOriginal: original,
    value: (x) => problem.value(original(x)) / objective,
    evaluate(x, gradient) {
      const f = problem.evaluate(original(x), gradient);
      times(unknowns, gradient, gradient, 1 / objective);
      return f / objective;
    },
    hessianProduct: hessianProduct && productOf(hessianProduct, unknowns, 1 / objective),
    prepare: (routine) => problem.prepare?.(routine),
    explainUndefined: (x) => problem.explainUndefined(original(x)),
    bounds: bounds && overriding(bounds, { lower: limits(Math.min), upper: limits(Math.max) }),
    constraints: constraints && constraintsOf(constraints),
    structure: structure && structureOf(structure),
    equations: equations && {
      count: equations.count,
      loadValues: () => residualsOf(equations.loadValues(), equations.count),
    },
    penalty: penalty && {
      span: penalty.span,
      loadSmooth: () => scaled(penalty.loadSmooth(), space, units),
      loadValue() {
        const value = penalty.loadValue();
        return (x) => value(original(x)) / objective;
      },
      weights: () => penalty.weights()?.map((weight, j) => (weight * unknowns[j]) / objective),
    },
  };
}
