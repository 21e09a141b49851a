import type { Product } from '../../compiler/structure/types';
import type { Vector } from '../../wasm/arena';
import type { DenseMatrix } from '../../linalg/dense/matrix';
import type { Space } from '../../linalg/space';

/** Fills `matrix` with the Hessian at x, by one product for each unknown. Returns whether it is finite. */
export function measureHessian(
  hessianProduct: Product,
  space: Space,
  x: Vector,
  [axis, image]: readonly Vector[],
  matrix: DenseMatrix,
): boolean {
  return matrix.every((column, j) => {
    space.fill(axis, 0);
    space.arena.doubles[axis / 8 + j] = 1;
    hessianProduct(x, axis, image);
    column.set(space.view(image));
    return column.every(Number.isFinite);
  });
}

/** Turns A into D⁻¹AD⁻¹. */
export function rescale(matrix: DenseMatrix, scales: Float64Array): void {
  matrix.forEach((column, j) => column.forEach((value, i) => (column[i] = value / scales[i] / scales[j])));
}
