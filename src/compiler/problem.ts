import type { Structure } from './structure/types';
import type { Vector } from './wasm/arena';

/**
 * An objective with its arguments and data, living in an arena. It is always to be minimized:
 * for `maximize`, values and derivatives are those of −f. Nothing is written past a vector's length.
 */
export interface Problem {
  readonly n: number;
  /** The user's f is `sign` times the value that `evaluate` returns. */
  readonly sign: 1 | -1;
  writeStart(x: Vector): void;
  /** Returns the value at x and overwrites `gradient`. */
  evaluate(x: Vector, gradient: Vector): number;
  /** Overwrites `product` with the exact Hessian at x times v. Its first call may allocate. */
  hessianProduct(x: Vector, v: Vector, product: Vector): void;
  /** Compiles and allocates now what the first Hessian product would. */
  prepareHessian?(): void;
  /** A sentence that names the expression that is not finite at x, where it stands, and its inputs. */
  explainUndefined(x: Vector): string | undefined;
  /** What the compiler can tell of its form. */
  readonly structure?: Structure;
}
