/** Numbers as they are written around the world. */

export type NumberMark = '.' | ',';

export interface ParsedNumber {
  /** With an ambiguous mark, this is the value if that mark is the decimal mark. */
  value: number;
  /** The mark that is surely decimal here. */
  decimal?: NumberMark;
  /** The mark that surely groups thousands here. */
  grouping?: NumberMark;
  /** The mark of a number such as 1,234, which could be either. */
  ambiguous?: NumberMark;
}

// Fortran writes its exponents with a D.
const PLAIN = /^[+-]?(?=[.,]?\d)\d*(?:([.,])\d*)?(?:[eEdD][+-]?\d+)?$/;
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^([+-]?[1-9]\d{0,2}([.,'’\p{Zs}])\d{3}(?:\2\d{3}){0,6})(?:(?!\2)([.,])(\d*))?$/u;
const INFINITE = /^[+-]?(?:inf(?:inity)?|∞)$/i;

/** Marks of direction and the like, which come along when cells are pasted from a web page. */
export const INVISIBLE = /\p{Cf}/gu;

/** Undefined unless the whole cell is a number. */
export function readNumber(cell: string): ParsedNumber | undefined {
  const plain = PLAIN.exec(cell);
  if (plain) {
    const mark = plain[1] as NumberMark | undefined;
    let value = Number(mark === ',' ? cell.replace(',', '.') : cell);
    if (Number.isNaN(value)) value = Number(cell.replace(',', '.').replace(/d/i, 'e'));
    return mark && cell.at(-4) === mark && AMBIGUOUS.test(cell)
      ? { value, ambiguous: mark }
      : { value, decimal: mark };
  }
  const grouped = GROUPED.exec(cell);
  if (grouped) {
    const [, whole, group, decimal, fraction = ''] = grouped;
    return {
      value: Number(`${whole.replaceAll(group, '')}.${fraction}`),
      decimal: decimal as NumberMark | undefined,
      grouping: group === '.' || group === ',' ? group : undefined,
    };
  }
  if (INFINITE.test(cell)) return { value: cell.startsWith('-') ? -Infinity : Infinity };
  // The typographic minus and full-width forms only: normalizing more would turn 10² into 102.
  const ascii = cell
    .replace(INVISIBLE, '')
    .replace(/[−–]/g, '-')
    .replace(/[\uFF01-\uFF5E]/g, (wide) => wide.normalize('NFKC'));
  return ascii === cell ? undefined : readNumber(ascii);
}

/** Whether a written number such as 1e999 is too large, rather than meant to be infinite. */
export function overflows(cell: string, value: number): boolean {
  return !Number.isFinite(value) && /\p{Nd}/u.test(cell);
}

/** How a set of numbers uses points and commas. */
export class MarkUsage {
  readonly decimal = new Set<NumberMark>();
  readonly grouping = new Set<NumberMark>();

  note({ decimal, grouping }: ParsedNumber): void {
    if (decimal) this.decimal.add(decimal);
    if (grouping) this.grouping.add(grouping);
  }

  /** What the mark means in these numbers. Undefined if they give no hint. */
  roleOf(mark: NumberMark): 'decimal' | 'grouping' | 'unclear' | undefined {
    if (this.decimal.has(mark)) return this.grouping.has(mark) ? 'unclear' : 'decimal';
    if (this.grouping.has(mark)) return 'grouping';
    if (this.grouping.size > 0) return 'decimal';
    return this.decimal.size > 0 ? 'unclear' : undefined;
  }
}
