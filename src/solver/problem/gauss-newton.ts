import type { Problem } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import type { Space } from '../../linalg/space';

/** The part of a problem that Newton's methods work from. */
export type Curvature = Required<Pick<Problem, 'hessianProduct'>> & Pick<Problem, 'structure'>;

/** 2JᵀJ in place of the Hessian of a sum of squares, whose pattern holds that of JᵀJ. */
export function gaussNewton({ structure }: Curvature, squares: Squares, space: Space): Curvature {
  const [forward, backward] = [squares.loadJacobian(), squares.loadTransposedJacobian()];
  const image = space.arena.allocate(squares.count);
  return {
    hessianProduct(x, v, product) {
      forward(x, v, image);
      backward(x, image, product);
      space.scale(product, 2, product);
    },
    structure: {
      squares: () => squares,
      sparsity() {
        const sparsity = structure?.sparsity();
        return sparsity?.loadLocalHessian ? undefined : sparsity;
      },
    },
  };
}
