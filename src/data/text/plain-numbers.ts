/** Reads numbers as programs write them, without making a string of each. */
import { isSpaces, type Separator } from './rows';

const TAB = 9;
const NEWLINE = 10;
const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const NINE = 57;
const LOWER_E = 101;
const LOWER_CASE_BIT = 32;

/** The powers of ten that are doubles. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

export class PlainNumbers {
  /** Bytes are read three times as fast as characters. Their positions agree, since only ASCII is ever passed. */
  private readonly bytes: Uint8Array;
  private readonly separator: number;

  constructor(
    private readonly text: string,
    separator: Separator,
  ) {
    const bytes = Buffer.allocUnsafe(Buffer.byteLength(text) + 1);
    bytes[bytes.write(text)] = NEWLINE;
    this.bytes = bytes;
    this.separator = isSpaces(separator) ? SPACE : separator.charCodeAt(0);
  }

  /**
   * Writes the `used` cells into `cells`, row after row. Returns the number of rows, or 0 unless they fit, and every line
   * is empty or has `width` plain numbers.
   */
  readRows(width: number, used: readonly number[], cells: Float64Array): number {
    const row = new Float64Array(width);
    let rows = 0;
    for (let at = 0; at < this.bytes.length; at++) {
      if (this.bytes[at] === NEWLINE) continue;
      at = this.readRow(at, row);
      if (at < 0 || (rows + 1) * used.length > cells.length) return 0;
      const first = rows++ * used.length;
      for (let k = 0; k < used.length; k++) cells[first + k] = row[used[k]];
    }
    return rows;
  }

  /** Returns the end of the line, or -1. */
  private readRow(start: number, row: Float64Array): number {
    const { bytes, separator } = this;
    for (let k = 0, at = start; ;) {
      const end = this.readNumber(this.skipPadding(at), row, k);
      if (end < 0) return -1;
      at = this.skipPadding(end);
      if (++k === row.length) return bytes[at] === NEWLINE ? at : -1;
      if (separator === SPACE ? at === end : bytes[at++] !== separator) return -1;
    }
  }

  private skipPadding(start: number): number {
    const { bytes, separator } = this;
    let at = start;
    while (bytes[at] === SPACE || (bytes[at] === TAB && separator !== TAB)) at++;
    return at;
  }

  /** Reads a finite number such as -1.5e3 into `values[index]`. Returns where it ends, or -1 if there is none. */
  private readNumber(start: number, values: Float64Array, index: number): number {
    const { bytes } = this;
    const isNegative = Number(bytes[start] === MINUS);
    const first = start + (isNegative | Number(bytes[start] === PLUS));
    let at = first;
    let significand = 0;
    let power = 0;
    while (isDigit(bytes[at])) significand = 10 * significand + (bytes[at++] - ZERO);
    const isWhole = bytes[at] !== POINT;
    if (!isWhole)
      for (at++; isDigit(bytes[at]); power--) significand = 10 * significand + (bytes[at++] - ZERO);
    if (at === first + Number(!isWhole)) return -1;
    if ((bytes[at] | LOWER_CASE_BIT) === LOWER_E) {
      const sign = bytes[++at];
      if (sign === MINUS || sign === PLUS) at++;
      if (!isDigit(bytes[at])) return -1;
      let exponent = 0;
      while (isDigit(bytes[at])) exponent = 10 * exponent + (bytes[at++] - ZERO);
      power += sign === MINUS ? -exponent : exponent;
    }
    // With both factors exact, one operation rounds correctly (Clinger 1990).
    if (significand <= Number.MAX_SAFE_INTEGER && Math.abs(power) < POWERS_OF_TEN.length) {
      const size = power < 0 ? significand / POWERS_OF_TEN[-power] : significand * POWERS_OF_TEN[power];
      values[index] = (1 - 2 * isNegative) * size;
      return at;
    }
    values[index] = Number(this.text.slice(start, at));
    return Number.isFinite(values[index]) ? at : -1;
  }
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}
