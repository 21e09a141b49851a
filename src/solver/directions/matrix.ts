import { OutOfMemory } from '../../compiler/wasm/arena';
import { type DirectionContext, Refusal, type Vector } from '../types';

/** Its matrix takes 2 GB, half of what a run can address. */
export const MAX_DENSE_DIMENSION = 16384;

/** Often enough that a pass over the largest matrix heeds Stop, and seldom enough to cost nothing. */
export const ROWS_BETWEEN_CLOCK_CHECKS = 64;

/** The rows of an n × n matrix of zeros. */
export function allocateMatrix({ n, space }: DirectionContext): Vector[] {
  if (n <= MAX_DENSE_DIMENSION) {
    try {
      return space.vectors(n);
    } catch (error) {
      if (!(error instanceof OutOfMemory)) throw error;
    }
  }
  const gigabytes = Number(((8 * n * n) / 2 ** 30).toPrecision(3));
  const obstacle =
    n > MAX_DENSE_DIMENSION ? `it takes n up to ${MAX_DENSE_DIMENSION}` : 'that much memory is not available';
  throw new Refusal(
    `This method keeps an n × n matrix, which needs ${gigabytes} GB at n = ${n}, and ${obstacle}. ` +
      'Use lbfgs, which keeps only a few vectors.',
  );
}
