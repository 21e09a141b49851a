import { cached } from '../cached';
import { isMissing, quote, withoutPercent } from '../cells';
import { DataError } from '../data-error';
import { DATE_ORDERS, type DateOrder, type DateTime, readDateTime } from '../dates';
import type { DecimalMarks, RawCell } from '../layout';
import { groupName } from '../groups';
import { MAX_UNREAD } from '../limits';
import { nearest } from '../nearest';
import { overflows, readNumber, MarkUsage, type NumberMark, type ParsedNumber } from '../numbers';
import { isSummaryLabel } from '../text/doubtful-rows';
import type { Coding, ColumnLabel, GroupName, UnreadCell } from '../types';

interface LocatedCell {
  cell: string;
  line: number;
}

/** The cells such as 1,234, whose mark may be decimal or group thousands, and the first of them. */
interface AmbiguousCells extends LocatedCell {
  indices: number[];
  /** One ends in 0, as 1.050 does. */
  padded: boolean;
}

export interface ColumnRules extends DecimalMarks {
  path: string;
  decimal?: NumberMark;
  dates?: DateOrder;
  isMatrix: boolean;
  isDeclaredMissing?: (cell: RawCell) => boolean;
  /** The advice to give for a missing cell. Absent if cells may be missing. */
  ifMissing?: string;
  capacity: number;
}

/** Each guess at a misspelt name goes through all the groups. */
const MAX_GUESSES = 100;

const KINDS = { number: 'a plain number', percent: 'a percentage', date: 'a date', time: 'a time of day' };

/** Gathers the numbers of one column. What 1,234 or 01/02/2024 means is settled once all are seen. */
export class ColumnBuilder {
  /** Complete after `finish`. */
  values: Float64Array;
  unread: UnreadCell[] = [];
  private readonly usage = new MarkUsage();
  private readonly ambiguousCells = new Map<NumberMark, AmbiguousCells>();
  private count = 0;
  private hasHundreds = false;
  private first?: LocatedCell & { kind: keyof typeof KINDS };
  /** The orders that fit all dates so far, and the dates that they read differently. */
  private orders: readonly DateOrder[];
  private readonly ambiguousDates: (LocatedCell & { index: number; dateTime: DateTime })[] = [];
  private readonly places: Map<GroupName, number>;
  /** Why each name that is in no group is refused. */
  private readonly strangers = new Map<GroupName, string>();
  private readonly names = new Map<RawCell, GroupName>();

  constructor(
    private readonly name: string,
    private readonly rules: ColumnRules,
    /** A cell that is no number is put in `unread`, and not refused yet. */
    private readonly isFiltered: boolean,
    private readonly coding?: Coding,
  ) {
    this.places = new Map(coding && 'names' in coding ? coding.names.map((name, at) => [name, at + 1]) : []);
    this.values = new Float64Array(rules.capacity);
    this.orders = rules.dates ? [rules.dates] : DATE_ORDERS;
  }

  get kind(): ColumnLabel['kind'] {
    return this.first?.kind === 'number' ? undefined : this.first?.kind;
  }

  /** Returns the value as far as it is known. */
  add(cell: RawCell, line: number): number {
    const value = this.coding ? this.code(cell, line, this.coding) : this.read(cell, line);
    if (this.count === this.values.length) {
      const longer = new Float64Array(2 * this.count + 1);
      longer.set(this.values);
      this.values = longer;
    }
    return (this.values[this.count++] = value);
  }

  finish(): void {
    this.resolveMarks();
    this.resolveDates();
    this.values = this.values.subarray(0, this.count);
    // Shifts the decimal exponent rather than dividing, so that 21.5% is the double nearest to 0.215.
    if (this.kind === 'percent')
      this.values = this.values.map((value) =>
        /e|N|I/.test(`${value}`) ? value / 100 : Number(`${value}e-2`),
      );
    const [first] = this.unread;
    if (first && this.isEmpty()) this.fail(first.reason, first.line);
  }

  isEmpty(): boolean {
    return this.values.every(Number.isNaN);
  }

  /** Clears the flag of each row whose cell is missing. */
  markMissing(isComplete: Uint8Array): void {
    const unread = new Set(this.unread.map(({ index }) => index));
    this.values.forEach((value, row) => {
      if (Number.isNaN(value) && !unread.has(row)) isComplete[row] = 0;
    });
  }

  keep(isKept: Uint8Array): void {
    this.values = this.values.filter((_, row) => isKept[row]);
    let [row, index] = [0, 0];
    this.unread = this.unread.flatMap((cell) => {
      while (row < cell.index) index += isKept[row++];
      return isKept[row] ? { ...cell, index } : [];
    });
  }

  private read(cell: RawCell, line: number): number {
    if (this.rules.isDeclaredMissing?.(cell)) return this.missing(cell, line);
    if (typeof cell === 'number') return Number.isNaN(cell) ? this.missing(cell, line) : cell;
    const percent = withoutPercent(cell);
    const reading = readNumber(percent ?? cell);
    if (reading) {
      if (overflows(cell, reading.value))
        return this.unreadable(`${quote(cell)} is too large a number.`, line);
      // 0 and infinity are the same with a percent sign and without.
      if (percent !== undefined || (reading.value !== 0 && Number.isFinite(reading.value)))
        this.noteKind(percent === undefined ? 'number' : 'percent', cell, line);
      return this.number(reading, percent ?? cell, line);
    }
    if (isMissing(cell)) return this.missing(cell, line);
    const dateTime = readDateTime(cell);
    if (!dateTime) return this.unreadable(`${quote(cell)} is not a number.${this.advice(cell)}`, line);
    this.noteKind(dateTime.kind, cell, line);
    return this.date(dateTime, cell, line);
  }

  private code(cell: RawCell, line: number, coding: Coding): number {
    const name = cached(this.names, cell, () => groupName(cell));
    if ('equals' in coding) return Number(name === coding.equals);
    if (this.rules.isDeclaredMissing?.(cell)) return this.missing(cell, line);
    const place = this.places.get(name);
    if (place) return place;
    if (isMissing(`${name}`)) return this.missing(cell, line);
    const reason = cached(this.strangers, name, () => {
      const guess =
        typeof name === 'string' &&
        this.strangers.size < MAX_GUESSES &&
        nearest(name, coding.names.map(String));
      const advice = guess ? `Did you mean ${quote(guess)}?` : `In a fit, 'where' leaves such rows out.`;
      return `${quote(`${name}`)} is not among the groups of ${coding.title}. ${advice}`;
    });
    return this.unreadable(reason, line);
  }

  private missing(cell: RawCell, line: number): number {
    const { ifMissing } = this.rules;
    if (!ifMissing) return NaN;
    const what = Number.isNaN(cell)
      ? 'The cell has no value'
      : cell === ''
        ? 'The cell is empty'
        : `${quote(`${cell}`)} marks a missing value`;
    return this.fail(`${what}. ${ifMissing}`, line);
  }

  private unreadable(reason: string, line: number): number {
    if (!this.isFiltered || this.unread.length === MAX_UNREAD) this.fail(reason, line);
    this.unread.push({ index: this.count, reason, line, column: this.name });
    return NaN;
  }

  private advice(cell: string): string {
    if (this.rules.isMatrix || isSummaryLabel(cell)) return '';
    if (/^\d+:/.test(cell)) return ' If the file is in LIBSVM format, read it with matrix(...).';
    return /^\D{1,40}$/.test(cell)
      ? ` If it marks a missing value, add na = [${quote(cell)}] after the file's name.`
      : '';
  }

  private noteKind(kind: keyof typeof KINDS, cell: string, line: number): void {
    const first = (this.first ??= { kind, cell, line });
    if (first.kind !== kind)
      this.fail(
        `${quote(cell)} is ${KINDS[kind]}, but ${quote(first.cell)} in row ${first.line} is ${KINDS[first.kind]}.`,
        line,
      );
  }

  private number(reading: ParsedNumber, cell: string, line: number): number {
    if (reading.ambiguous) {
      const ambiguous = this.ambiguousCells.get(reading.ambiguous) ?? {
        indices: [],
        cell,
        line,
        padded: false,
      };
      this.ambiguousCells.set(reading.ambiguous, ambiguous);
      ambiguous.indices.push(this.count);
      ambiguous.padded ||= cell.endsWith('0');
    }
    this.hasHundreds ||=
      cell.length === 3 && !reading.decimal && reading.value >= 100 && reading.value < 1000;
    this.usage.note(reading);
    this.rules.usage.note(reading);
    return reading.value;
  }

  private date(dateTime: DateTime, cell: string, line: number): number {
    const { values, kind } = dateTime;
    const fitting = this.orders.filter((order) => !Number.isNaN(values[order]));
    if (fitting.length === 0) {
      const order = this.rules.dates ? `the order "${this.rules.dates}"` : 'the order of the dates above it';
      const isAny = DATE_ORDERS.some((order) => !Number.isNaN(values[order]));
      this.fail(`${quote(cell)} is not a valid ${kind}${isAny ? ` in ${order}` : ''}.`, line);
    }
    this.orders = fitting;
    if (fitting.some((order) => values[order] !== values[fitting[0]]))
      this.ambiguousDates.push({ index: this.count, dateTime, cell, line });
    return values[fitting[0]];
  }

  private resolveDates(): void {
    const { orders } = this;
    for (const { index, dateTime, cell, line } of this.ambiguousDates) {
      const order = orders.find((order) => order === dateTime.usual);
      if (!order && orders.some((order) => dateTime.values[order] !== dateTime.values[orders[0]])) {
        const options = orders.map((order) => `dates = "${order}"`).join(' or ');
        this.fail(
          `In ${quote(cell)} the order of day and month is unclear. Add ${options} after the file's name.`,
          line,
        );
      }
      this.values[index] = dateTime.values[order ?? orders[0]];
    }
  }

  private resolveMarks(): void {
    const { customary, usage, decimal } = this.rules;
    for (const [mark, { indices, cell, line, padded }] of this.ambiguousCells) {
      // Beside 950, a program that padded decimals to 1.050 would have written 950.000.
      const looksGrouped = padded && this.hasHundreds && customary.includes(',');
      const given = decimal && (decimal === mark ? 'decimal' : 'grouping');
      const role =
        given ??
        this.usage.roleOf(mark) ??
        usage.roleOf(mark) ??
        (customary.includes(mark) && !looksGrouped ? 'decimal' : 'unclear');
      if (role === 'unclear') {
        const word = mark === '.' ? 'point' : 'comma';
        this.fail(
          `In ${quote(cell)} the ${word} could mark decimals or thousands. Add decimal = "." or decimal = "," after the file's name.`,
          line,
        );
      }
      if (role === 'grouping')
        for (const index of indices) this.values[index] = Math.round(1000 * this.values[index]);
    }
  }

  private fail(reason: string, line: number): never {
    throw new DataError(reason, this.rules.path, line, this.name);
  }
}
