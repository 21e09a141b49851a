/** The rows of data below a header, without comments, a row of units, markers and a trailer. */
import { declaredMissing, isMissing, isText, isValue, looksLikeUnits } from '../cells';
import { DataError } from '../data-error';
import { MAX_CELLS } from '../limits';
import type { Grid, TableOptions } from '../types';
import { DoubtfulRows, isComment } from './doubtful-rows';
import type { Header } from './header';
import { PlainNumbers } from './plain-numbers';
import {
  countLines,
  filledLength,
  firstLines,
  isSpaces,
  type TextRow,
  rowsOf,
  withMissingAsNa,
} from './rows';

const ANNOUNCED =
  /\b(?:n_?(?:pts|points|samples)|(?:number of|num\.?|no\.? of) ?(?:data )?(?:points|samples))[ \t:=]+(\d+)/i;

export class TableBody {
  /** Known once the first row of data has been given out. */
  units: readonly string[] = [];
  private first?: TextRow;

  constructor(
    private readonly path: string,
    private readonly header: Header,
    private readonly options: TableOptions,
  ) {}

  *rows(text: string): Generator<TextRow> {
    const { path, header } = this;
    const doubts = new DoubtfulRows(path);
    // Rows that count as data only if they turn out to lie between two rows of data.
    let held: TextRow[] = [];
    let count = 0;
    const isDeclaredMissing = declaredMissing(this.options.na);
    for (const written of rowsOf(text, header.separator, header.lastLine)) {
      if (isComment(written, header.names.length)) continue;
      const row = this.withCellsApart(written);
      const plain = withMissingAsNa(row, isDeclaredMissing);
      if (this.first ? this.isTrailer(plain, held.length > 0) : this.isPreamble(plain)) {
        held.push(row);
        continue;
      }
      if (!this.first) held = this.afterPreamble(held, (this.first = plain));
      held.push(row);
      for (const next of held) {
        this.checkWidth(next);
        doubts.note(next);
        count++;
        yield next;
      }
      held.length = 0;
    }
    if (count === 0) {
      // These rows hold no number. Passing them on makes the reader refuse the first, with its line.
      yield* held.filter(({ cells }) => cells.length === header.names.length);
      if (held.length === 0)
        throw new DataError('There are no rows below the header.', path, header.line || undefined);
    }
    doubts.check(count);
    this.checkAnnouncedCount(count);
  }

  /** The `used` cells of a body that holds only plain numbers, and so needs none of the care of `rows`. */
  plain(text: string, used: readonly number[], capacity: number): Grid | undefined {
    const { separator, lastLine, names } = this.header;
    const { na, decimal } = this.options;
    // In these, 1.250 or 1 250 may be over a thousand, or a number may mark a missing cell.
    if (separator === ';' || separator === 'wide spaces' || decimal === ',' || na) return undefined;
    const cells = new Float64Array(Math.min(capacity * used.length, MAX_CELLS));
    const body = text.slice(firstLines(text, lastLine).length);
    const rows = new PlainNumbers(body, separator).readRows(names.length, used, cells);
    if (rows === 0) return undefined;
    this.checkAnnouncedCount(rows);
    return { rows, width: used.length, cells: cells.subarray(0, rows * used.length) };
  }

  /** Some instruments announce their number of points, and then write several of them on each line. */
  private checkAnnouncedCount(rows: number): void {
    const { head, line, lastLine, names } = this.header;
    const above = firstLines(head, lastLine);
    const announced = ANNOUNCED.exec(above);
    if (!announced || this.options.header !== undefined || line > 0 || names.length < 3) return;
    const points = Number(announced[1]);
    // A line may begin with its first x, and the last line may be short.
    const isPacked = [names.length, names.length - 1].some((each) => Math.ceil(points / each) === rows);
    if (points <= rows || !isPacked) return;
    throw new DataError(
      `The file announces ${points} points and has ${rows} rows, so each row seems to hold several. Export it with one point on each line, or add header = 0 to read the rows as they are.`,
      this.path,
      countLines(above.slice(0, announced.index)),
    );
  }

  private isPreamble({ cells }: TextRow): boolean {
    const isRule = cells.every((cell) => /^(:?[-=_]+:?)?$/.test(cell)) && cells.some(Boolean);
    return isRule || (!cells.some(isValue) && cells.some(isText));
  }

  /** Takes the units. Returns the rows that are data after all: those with text only where `first` has text too. */
  private afterPreamble(prelude: readonly TextRow[], first: TextRow): TextRow[] {
    const hasLabels = first.cells.some(isText);
    return prelude.filter(({ cells }) => {
      if (cells.length !== this.header.names.length || !cells.some((cell) => /[^-=_:]/.test(cell)))
        return false;
      const overNumbers = cells.filter((_, k) => isValue(first.cells[k] ?? ''));
      if (overNumbers.every(isMissing)) return true;
      if (!looksLikeUnits(overNumbers) && (hasLabels || overNumbers.some((cell) => /\d/.test(cell))))
        return true;
      if (this.units.length === 0)
        this.units = cells.map((cell) =>
          isMissing(cell) || cell === '#' ? '' : cell.replace(/^[([](.*)[)\]]$/, '$1'),
        );
      return false;
    });
  }

  /** A trailer begins with a line of text that has not the shape of a row. It goes on while no line has. */
  private isTrailer({ cells }: TextRow, hasBegun: boolean): boolean {
    const first = this.first!.cells;
    const width = filledLength(cells);
    const isFull = width === this.header.names.length || width === filledLength(first);
    if (hasBegun) return !isFull || cells.some((cell, k) => isText(cell) && isValue(first[k] ?? ''));
    if (isFull && width > 1) return false;
    const start = cells.findIndex(Boolean);
    if (start < 0 || !isText(cells[start])) return false;
    // A word alone may be a damaged number, or the label of a row whose other cells are missing.
    const mayBeCell = isFull || start > 0 || isText(first[0]);
    return mayBeCell
      ? start === 0 && !cells.some(isValue) && /^[<[]|^end\b|[:=]|\p{L} \p{L}+ /iu.test(cells[0])
      : /\p{L}{2}|^\W+$/u.test(cells[0]);
  }

  /** In a table of fixed widths, a long cell touches the one before it: `-7****`, or `12-345`. */
  private withCellsApart(row: TextRow): TextRow {
    const { separator, names } = this.header;
    if (!isSpaces(separator) || row.cells.length >= names.length) return row;
    const cells = row.cells.flatMap((cell) =>
      isValue(cell) ? cell : cell.split(/(?<=\d)(?=\*{3}|-[\d.])|(?<=\*)(?=-?\d)/),
    );
    return cells.length === names.length ? { ...row, cells } : row;
  }

  private checkWidth({ cells, line }: TextRow): void {
    const { names, separator } = this.header;
    const width = filledLength(cells);
    if (isSpaces(separator) ? cells.length === names.length : width <= names.length) return;
    let advice = 'Put a cell that holds the separator in quotes.';
    if (separator === ',') advice += ' Decimal commas need quotes too, or semicolons between the cells.';
    if (isSpaces(separator) && width < names.length)
      advice = 'With spaces between cells, none can be left empty: write NA.';
    if (cells.slice(1).every((cell) => /^\d+:/.test(cell)))
      advice = 'If this is in LIBSVM format, read it with matrix(...).';
    const count = width === 1 ? '1 cell' : `${width} cells`;
    throw new DataError(
      `The row has ${count}, but the ${this.header.line ? 'header' : 'table'} has ${names.length}. ${advice}`,
      this.path,
      line,
    );
  }
}
