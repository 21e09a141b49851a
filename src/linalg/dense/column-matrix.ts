import type { Arena, Vector } from '../../wasm/arena';
import { maxAbs, multiply } from '../vectors';

/** A dense matrix whose storage only grows, so that using it again allocates nothing. */
export class ColumnMatrix {
  rows = 0;
  columns = 0;
  /** There may be more of them than `columns`, and they may be longer than `rows`. */
  private readonly storage: Float64Array[] = [];

  column(j: number): Float64Array {
    return this.storage[j];
  }

  /** Its elements are then whatever was there. */
  resize(rows: number, columns: number): this {
    const { storage } = this;
    for (let j = 0; j < columns; j++)
      if (j === storage.length || storage[j].length < rows) storage[j] = new Float64Array(rows);
    this.rows = rows;
    this.columns = columns;
    return this;
  }

  /** Returns the column. */
  readColumn(j: number, { doubles }: Arena, from: Vector): Float64Array {
    const column = this.storage[j];
    for (let i = 0, first = from / 8; i < this.rows; i++) column[i] = doubles[first + i];
    return column;
  }

  writeColumn(j: number, { doubles }: Arena, to: Vector): void {
    const column = this.storage[j];
    for (let i = 0, first = to / 8; i < this.rows; i++) doubles[first + i] = column[i];
  }

  fill(value: number): void {
    for (let j = 0; j < this.columns; j++) this.storage[j].fill(value, 0, this.rows);
  }

  setTranspose(other: ColumnMatrix): this {
    this.resize(other.columns, other.rows);
    for (let j = 0; j < this.columns; j++)
      for (let i = 0; i < this.rows; i++) this.storage[j][i] = other.storage[i][j];
    return this;
  }

  swapColumns(j: number, k: number): void {
    const column = this.storage[j];
    this.storage[j] = this.storage[k];
    this.storage[k] = column;
  }

  /** Subtracting from 0 leaves no −0 behind. */
  negateColumn(j: number): void {
    const column = this.storage[j];
    for (let i = 0; i < this.rows; i++) column[i] = 0 - column[i];
  }

  multiply(factor: number): void {
    for (let j = 0; j < this.columns; j++) multiply(this.storage[j], factor, 0, this.rows);
  }

  maxAbs(): number {
    let largest = 0;
    for (let j = 0; j < this.columns; j++) largest = Math.max(largest, maxAbs(this.storage[j], 0, this.rows));
    return largest;
  }
}
