/** A table in lines of text, whose layout has to be found. A worksheet becomes such lines too. */
import { DataError } from '../data-error';
import type { DecimalMarks, RowStream, TableLayout } from '../layout';
import { HEAD_LINES, MAX_DATA_LINES } from '../limits';
import { readNumber, MarkUsage } from '../numbers';
import type { TableOptions } from '../types';
import { TableBody } from './body';
import { type Header, HeaderFinder } from './header';
import { countLines, firstLines, rowsOf, type Separator } from './rows';

export interface Lines {
  /** The start of the text: at least the first `HEAD_BYTES`. */
  start(codePage?: string): string;
  /** The file goes on after `start`. */
  isCut: boolean;
  all(codePage?: string): string;
  /** The separator, if the format fixes it. */
  separator?: Separator;
}

/** Only the start of the text is examined until the rows are asked for. */
export function textTable(
  path: string,
  lines: Lines,
  options: TableOptions,
): (keys: readonly string[], isForCells: boolean) => TableLayout {
  const { header: forced = 0, last = Infinity } = options;
  if (last <= forced)
    throw new DataError(`With last = ${last}, no rows are left below the header.`, path, forced);
  const head = (codePage?: string): string => {
    const start = lines.start(codePage);
    const whole = lines.isCut && countLines(start) > 2 ? start.slice(0, start.lastIndexOf('\n')) : start;
    return firstLines(whole, Math.min(HEAD_LINES + forced, last));
  };
  const finder = new HeaderFinder(path, head, options, lines.separator);
  return (keys, isForCells) => {
    const header = finder.find(keys, isForCells);
    return {
      names: header.names,
      line: header.line,
      body(used, isPreview): RowStream {
        const { oneColumn } = header;
        if (oneColumn && !isPreview && used.length === 1 && used[0] === 0) throw oneColumn;
        const text = isPreview ? header.head : firstLines(lines.all(header.codePage), last);
        const count = countLines(text);
        if (count > MAX_DATA_LINES)
          throw new DataError(`The file has ${count} lines; the limit is ${MAX_DATA_LINES}.`, path);
        const body = new TableBody(path, header, options);
        const capacity = Math.min(count, Math.ceil(text.length / Math.max(used.length, 1)));
        return {
          rows: body.rows(text),
          plain: () => body.plain(text, used, capacity),
          capacity,
          label: (position) => ({ unit: body.units[position] }),
          marks: () => decimalMarks(header),
        };
      },
    };
  };
}

function decimalMarks({ head, separator, lastLine, names }: Header): DecimalMarks {
  const usage = new MarkUsage();
  // Unused columns count too: their decimal commas put a used 1.200 in doubt.
  for (const { cells } of rowsOf(head, separator, lastLine))
    for (const cell of cells) {
      const decimal = readNumber(cell)?.decimal;
      if (decimal) usage.decimal.add(decimal);
    }
  // Semicolons separate the cells where commas are taken by the numbers.
  return { usage, customary: separator === ';' && names.length > 1 ? ['.', ','] : ['.'] };
}
