import { subvector, type Vector } from '../../wasm/arena';
import type { Blas } from './blas';
import type { ArenaMatrix } from './matrix';
import { BLOCK } from './routines';
import { copy, Scratch } from './scratch';

/** The side of the parts that are copied together. */
const PART = 3 * BLOCK.rows;

/** Multiplies matrices whose columns lie anywhere. It goes part by part, so it takes little memory for any size. */
export class Multiplier {
  private readonly parts: Scratch;

  constructor(private readonly blas: Blas) {
    this.parts = new Scratch(blas.arena);
  }

  /** Either factor may be taken transposed. */
  multiply(
    left: ArenaMatrix,
    turnsLeft: boolean,
    right: ArenaMatrix,
    turnsRight: boolean,
    result: ArenaMatrix,
  ): void {
    const { blas } = this;
    const [rows, columns] = [result.rows, result.columns.length];
    const depth = turnsLeft ? left.rows : left.columns.length;
    const [height, width, thickness] = [rows, columns, depth].map((size) => Math.min(size, PART));
    const a = this.parts.reserve((height + width) * thickness + height * width);
    const b = subvector(a, height * thickness);
    const c = subvector(b, width * thickness);
    const { doubles } = blas.arena;
    // Mirror elements of AᵀA or AAᵀ have the same terms in the same order, so half of them are copied.
    const isSymmetric = turnsLeft !== turnsRight && left.stamp !== undefined && left.stamp === right.stamp;
    for (let j = 0; j < columns; j += PART)
      for (let i = isSymmetric ? j : 0; i < rows; i += PART) {
        const [m, n] = [Math.min(PART, rows - i), Math.min(PART, columns - j)];
        doubles.fill(0, c / 8, c / 8 + m * n);
        for (let p = 0; p < depth; p += PART) {
          const k = Math.min(PART, depth - p);
          const [ai, ap] = this.gather(left, turnsLeft, i, m, p, k, a);
          const [bp, bj] = this.gather(right, turnsRight, p, k, j, n, b);
          if (!blas.subtractStrided(m, n, k, a, ai, ap, b, bj, bp, c, m, isSymmetric ? j - i : undefined))
            return;
        }
        for (let column = 0, at = c / 8; column < n; column++)
          for (let to = result.columns[j + column] / 8 + i, end = to + m; to < end; to++)
            doubles[to] = 0 - doubles[at++];
      }
    for (let j = 0; isSymmetric && j < columns; j++)
      for (let i = 0, to = result.columns[j] / 8; i < j; i++)
        doubles[to + i] = doubles[result.columns[i] / 8 + j];
  }

  /** Copies m rows from i on, of n columns from j on. Returns the steps from row to row and from column to column. */
  private gather(
    matrix: ArenaMatrix,
    turns: boolean,
    i: number,
    m: number,
    j: number,
    n: number,
    to: Vector,
  ): number[] {
    if (turns) return this.gather(matrix, false, j, n, i, m, to).reverse();
    for (let column = 0; column < n; column++)
      copy(this.blas.arena, m, subvector(matrix.columns[j + column], i), subvector(to, column * m));
    return [1, m];
  }
}
