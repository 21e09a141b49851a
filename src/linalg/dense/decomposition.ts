import { ColumnMatrix } from './column-matrix';
import { type Interrupt, NEVER } from '../interrupt';
import { powerOfTwoBelow } from '../vectors';

/** A decomposition with its storage, which serves one matrix after another. It uses only + − × ÷ and square roots. */
export abstract class Decomposition {
  /** The caller fills it, and `compute` destroys it. */
  readonly matrix = new ColumnMatrix();
  /** The results. A list of values is a matrix of one column. */
  abstract readonly factors: readonly ColumnMatrix[];
  /** The one that is not orthogonal, and so grows with the matrix. */
  protected abstract readonly scaledFactor: ColumnMatrix;

  constructor(protected readonly stop: Interrupt = NEVER) {}

  /**
   * Without `withVectors` the orthogonal factors have no rows, and the other one has the same bits.
   * Every factor is NaN if the matrix is not finite.
   */
  compute(withVectors: boolean): this {
    this.resizeFactors(withVectors);
    const largest = this.matrix.maxAbs();
    const scale = powerOfTwoBelow(largest);
    this.matrix.multiply(1 / scale);
    if (largest < Infinity && this.decompose()) this.scaledFactor.multiply(scale);
    else for (const factor of this.factors) factor.fill(NaN);
    return this;
  }

  protected abstract resizeFactors(withVectors: boolean): void;

  /** Of a matrix whose largest element is near 1. Returns whether it came to its end. */
  protected abstract decompose(): boolean;
}
