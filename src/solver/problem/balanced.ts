// Each equation has a unit of its own, which ‖F‖ ignores.
import type { Constraints, Problem } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import type { Space } from '../../linalg/space';
import { inner } from '../../linalg/vectors';
import type { Vector } from '../../wasm/arena';
import { gaussNewton } from './gauss-newton';
import { overriding } from './overriding';

/** Equations as the constraints of an f of 0, only for `sizesAt` to measure. */
export function asConstraints(problem: Problem, space: Space): Problem {
  const { count, loadValues } = problem.equations!;
  const squares = problem.structure!.squares()!;
  const zeros = new Float64Array(count);
  const constraints: Partial<Constraints> = {
    ...{ count, lower: zeros, upper: zeros, loadValues },
    loadJacobianProduct: () => squares.loadJacobian(),
    loadTransposedProduct: () => squares.loadTransposedJacobian(),
    loadHessianProduct: () => (_x, _v, out) => space.fill(out, 0),
  };
  return overriding(problem, {
    constraints: constraints as Constraints,
    evaluate: (_, g) => (space.fill(g, 0), 0),
  });
}

/** The equations divided by their `sizes`. Its Hessian is 2JᵀJ, which is exact at a root. */
export function balanced(problem: Problem, space: Space, sizes: Float64Array): Problem {
  const { arena } = space;
  const { count } = problem.equations!;
  const plain = problem.structure!.squares()!;
  const divide = (v: Vector, out = v): Vector => {
    for (let i = 0; i < count; i++) arena.doubles[out / 8 + i] = arena.doubles[v / 8 + i] / sizes[i];
    return out;
  };
  const divided =
    (write: (x: Vector, out: Vector) => void) =>
    (x: Vector, out: Vector): void => {
      write(x, out);
      divide(out);
    };
  const squares = overriding<Squares>(plain, {
    loadTerms: () => divided(plain.loadTerms()),
    loadJacobian() {
      const product = plain.loadJacobian();
      return (x, v, out) => {
        product(x, v, out);
        divide(out);
      };
    },
    loadTransposedJacobian() {
      const [product, own] = [plain.loadTransposedJacobian(), arena.allocate(count)];
      return (x, v, out) => product(x, divide(v, own), out);
    },
    loadColumns: () => undefined,
  });
  const equations = { count, loadValues: () => divided(problem.equations!.loadValues()) };
  const [write, transposed, residuals] = [
    equations.loadValues(),
    squares.loadTransposedJacobian(),
    arena.allocate(count),
  ];
  const value = (x: Vector): number => {
    write(x, residuals);
    return inner(arena.doubles, arena.doubles, residuals / 8, residuals / 8 + count);
  };
  return overriding(problem, {
    ...gaussNewton({ structure: problem.structure, hessianProduct: problem.hessianProduct! }, squares, space),
    ...{ equations, value, native: undefined },
    evaluate(x, gradient) {
      const f = value(x);
      transposed(x, residuals, gradient);
      space.scale(gradient, 2, gradient);
      return f;
    },
  });
}
