import { dot, kernel } from '../../compiler/kernel';
import type { DirectionContext, Iteration, Vector } from '../types';

export const ROOT_EPSILON = Math.sqrt(Number.EPSILON);

const quotientKernel = kernel(['z', 'g', 'v'], ['reciprocal'], ({ z, g, v, reciprocal }) => {
  const quotient = z.minus(g).times(reciprocal);
  return { z: quotient, vz: dot(v, quotient), gz: dot(g, quotient) };
});

/** Writes z = (∇f(x + δv) − g)/δ ≈ ∇²f v, for one evaluation. */
export type DifferenceProduct = (
  iteration: Iteration,
  v: Vector,
  delta: number,
  z: Vector,
) => { readonly vz: number; readonly gz: number };

export function differenceProduct({ space, objective }: DirectionContext): DifferenceProduct {
  const probe = space.vector();
  const quotient = space.bind(quotientKernel);
  return ({ x, g }, v, delta, z) => {
    space.shift(probe, x, delta, v);
    objective.evaluate(probe, z);
    return quotient(z, g, v, 1 / delta);
  };
}
