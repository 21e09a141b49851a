import { DataError } from './data-error';
import { quote } from './header';
import { readNumber, Usage, type Mark } from './numbers';

interface Doubts {
  indices: number[];
  /** The first of them, for a message. */
  cell: string;
  line: number;
  /** One ends in 0, as 1.050 does. */
  padded: boolean;
}

/** Gathers the numbers of one column. What a cell such as 1,234 means is settled once all are seen. */
export class Column {
  private readonly values: Float64Array;
  private readonly usage = new Usage();
  private readonly doubts = new Map<Mark, Doubts>();
  private count = 0;
  private hasHundreds = false;

  constructor(
    private readonly path: string,
    readonly name: string,
    capacity: number,
    private readonly fileUsage: Usage,
  ) {
    this.values = new Float64Array(capacity);
  }

  add(cell: string, line: number): void {
    const reading = readNumber(cell);
    if (!reading) this.fail(this.describe(cell), line);
    if (!Number.isFinite(reading.value)) this.fail(`${quote(cell)} is too large a number.`, line);
    if (reading.doubtful) {
      const doubts = this.doubts.get(reading.doubtful) ?? { indices: [], cell, line, padded: false };
      this.doubts.set(reading.doubtful, doubts);
      doubts.indices.push(this.count);
      doubts.padded ||= cell.endsWith('0');
    }
    this.hasHundreds ||= cell.length === 3 && !reading.decimal && reading.value >= 100;
    this.usage.note(reading);
    this.fileUsage.note(reading);
    this.values[this.count++] = reading.value;
  }

  /** `customary` are the marks taken as decimal when nothing in the file speaks for or against. */
  finish(customary: readonly Mark[]): Float64Array {
    for (const [mark, { indices, cell, line, padded }] of this.doubts) {
      // Beside 950, a program that padded decimals to 1.050 would have written 950.000.
      const looksGrouped = padded && this.hasHundreds && customary.includes(',');
      const role =
        this.usage.roleOf(mark) ??
        this.fileUsage.roleOf(mark) ??
        (customary.includes(mark) && !looksGrouped ? 'decimal' : 'unclear');
      if (role === 'unclear') {
        const word = mark === '.' ? 'point' : 'comma';
        this.fail(
          `In ${quote(cell)} the ${word} could mark decimals or thousands. ` +
            'Save the file with decimal points and without thousands separators.',
          line,
        );
      }
      if (role === 'grouping')
        for (const index of indices) this.values[index] = Math.round(1000 * this.values[index]);
    }
    return this.values.slice(0, this.count);
  }

  private describe(cell: string): string {
    if (cell === '') return 'The cell is empty. Fill it in, or delete the row.';
    const units =
      this.count === 0 && !/\d|^(nan|[+-]?inf|n\/?a$|null|#)/i.test(cell)
        ? ' If this row holds units, start it with "# ".'
        : '';
    return `${quote(cell)} is not a number.${units}`;
  }

  private fail(reason: string, line: number): never {
    throw new DataError(reason, this.path, line, this.name);
  }
}
