/** `solve` and `definite` of the language. */
import { subvector, type Vector } from '../../wasm/arena';
import { largest } from '../kernel/basic';
import type { Blas } from './blas';
import { Cholesky } from './cholesky';
import { LeastSquares } from './least-squares';
import { Lu } from './lu';
import type { ArenaMatrix } from './matrix';
import { copy, Scratch } from './scratch';

/** Mirror elements that differ by less than this, beside the diagonal's, differ by rounding. */
const ASYMMETRY = 1e-11;

/** It keeps its last factors, since `solve` often follows `definite` or itself. */
export class LinearSolver {
  private readonly cholesky: Cholesky;
  private readonly lu: Lu;
  private readonly leastSquares: LeastSquares;
  private readonly sides: Scratch;
  private readonly largest;
  /** The symmetric part of a matrix: its band from the diagonal down, column after column. */
  private readonly part = {
    stamp: 0,
    n: 0,
    band: 0,
    values: new Float64Array(0),
    isWhole: false,
    isDefinite: undefined as boolean | undefined,
  };
  private readonly eliminated = { stamp: 0, isRegular: false };

  constructor(private readonly blas: Blas) {
    this.cholesky = new Cholesky(blas);
    this.lu = new Lu(blas);
    this.leastSquares = new LeastSquares(blas);
    this.sides = new Scratch(blas.arena);
    this.largest = largest.bindAnyLength(blas.arena);
  }

  /** Of its symmetric part. */
  isDefinite(matrix: ArenaMatrix): boolean {
    if (matrix.columns.length !== matrix.rows) return false;
    this.takeSymmetricPart(matrix, false);
    return this.factorPart();
  }

  /** By Cholesky's factors where they exist, else by elimination. A tall, wide or singular matrix gets least squares. */
  solve(matrix: ArenaMatrix, rightSides: readonly Vector[], solutions: readonly Vector[]): void {
    const { arena } = this.blas;
    const [rows, columns, count] = [matrix.rows, matrix.columns.length, solutions.length];
    const ld = Math.max(rows, columns);
    const x = this.sides.reserve(ld * count);
    rightSides.forEach((b, j) => copy(arena, rows, b, subvector(x, j * ld)));
    if (rows === columns && this.takeSymmetricPart(matrix, true) && this.factorPart())
      this.cholesky.solve(x, count);
    else if (rows === columns && this.eliminate(matrix)) this.lu.solve(x, count);
    else this.leastSquares.shortest(matrix, x, ld, count);
    solutions.forEach((solution, j) => copy(arena, columns, subvector(x, j * ld), solution));
  }

  /** Returns whether that is the whole matrix, up to rounding. With `onlyIfWhole` it gives up as soon as it is not. */
  private takeSymmetricPart({ columns, rows: n, stamp }: ArenaMatrix, onlyIfWhole: boolean): boolean {
    const { part } = this;
    if (stamp && stamp === part.stamp) return part.isWhole;
    const { doubles } = this.blas.arena;
    const band = this.bandOf(columns);
    const length = n * (band + 1) - (band * (band + 1)) / 2;
    if (length > part.values.length) part.values = new Float64Array(length);
    if (n !== part.n || band !== part.band) part.isDefinite = undefined;
    const { values } = part;
    part.stamp = 0;
    part.n = n;
    part.band = band;
    part.isWhole = true;
    for (let j = 0, at = 0; j < n; j++)
      for (let i = j, column = columns[j] >>> 3, end = Math.min(n, j + band + 1); i < end; i++, at++) {
        const difference = doubles[(columns[i] >>> 3) + j] - doubles[column + i];
        if (difference !== 0) {
          const size = Math.abs(doubles[(columns[i] >>> 3) + i] * doubles[column + j]);
          part.isWhole &&= difference * difference <= ASYMMETRY * ASYMMETRY * size;
          if (onlyIfWhole && !part.isWhole) return false;
        }
        const value = doubles[column + i] + difference / 2;
        if (value !== values[at]) part.isDefinite = undefined;
        values[at] = value;
      }
    part.stamp = stamp ?? 0;
    return part.isWhole;
  }

  /** The greatest distance from the diagonal of an element that is not 0. */
  private bandOf(columns: readonly Vector[]): number {
    const n = columns.length;
    const { doubles } = this.blas.arena;
    let band = 0;
    for (let j = 0; j < n; j++) {
      const column = columns[j];
      if (j > band && this.largest(j - band, column).value !== 0)
        for (band = j; doubles[column / 8 + j - band] === 0;) band--;
      const below = j + band + 1;
      if (below < n && this.largest(n - below, subvector(column, below)).value !== 0)
        for (band = n - 1 - j; doubles[column / 8 + j + band] === 0;) band--;
    }
    return band;
  }

  private factorPart(): boolean {
    const { cholesky, part } = this;
    if (part.isDefinite !== undefined) return part.isDefinite;
    const { n, band, values } = part;
    cholesky.resize(n, band);
    const { doubles } = this.blas.arena;
    for (let j = 0, at = 0; j < n; j++)
      for (let i = cholesky.at(j, j) / 8, end = i + Math.min(n - j, band + 1); i < end; i++)
        doubles[i] = values[at++];
    return (part.isDefinite = cholesky.factor());
  }

  /** Returns whether the matrix is regular. */
  private eliminate({ columns, rows: n, stamp }: ArenaMatrix): boolean {
    const { lu, eliminated } = this;
    if (stamp && stamp === eliminated.stamp) return eliminated.isRegular;
    const a = lu.resize(n);
    columns.forEach((column, j) => copy(this.blas.arena, n, column, subvector(a, j * n)));
    eliminated.stamp = stamp ?? 0;
    return (eliminated.isRegular = lu.factor() && !lu.isNearlySingular());
  }
}
