import { greatest, sum } from 'd3-array';
import type { Cell, CellPart } from '../cells';
import { fullCaption, statements, type PrintedExperiment, type PrintedTable } from '../tables/printed';
import { escapeLatex } from '../latex-text';

/** What a page of the article class holds at \footnotesize. */
const PAGE = { digits: 83, rows: 48 };
const COLUMN_GAP = 2;
/** The width of a character that is written as `[U+4E2D]`. */
const CODE_POINT_WIDTH = 10;

function numberText(text: string): string {
  if (text === 'NaN') return text;
  const math = text.replace('Infinity', '\\infty').replace(/e(-?\d+)$/, '{\\times}10^{$1}');
  return `$${math}$`;
}

function partText({ text, style, numeric }: CellPart): string {
  if (style === 'flag') return `\\rlap{$^{${text.replace('†', '\\dagger').replace('‡', '\\ddagger')}}$}`;
  const escaped = numeric ? (style === 'best' ? '\\boldmath' : '') + numberText(text) : escapeLatex(text);
  return style ? `\\${style === 'best' ? 'textbf' : 'textit'}{${escaped}}` : escaped;
}

/** Estimates the width of a cell, in digits. */
function cellWidth(cell: Cell): number {
  const letter = (character: string): number => {
    if (character > '~' && escapeLatex(character).includes('U+')) return CODE_POINT_WIDTH;
    return /[ ().,_filt]/.test(character) ? 0.75 : /[%mwA-Z=<>+&]/.test(character) ? 1.6 : 1;
  };
  return sum(cell, ({ text, style }) => sum([...text], letter) * (style === 'best' ? 1.15 : 1));
}

/** The heading of each column, with a part for each line. Only a short title has several lines. */
function headings({ columns }: PrintedTable): Cell[] {
  return columns.map(({ title, short }) => (short?.split('\n') ?? [title]).map((text) => ({ text })));
}

function headingText(lines: Cell): string {
  const stack = lines.map(partText).join('\\\\');
  return lines.length > 1 ? `\\begin{tabular}[b]{@{}r@{}}${stack}\\end{tabular}` : stack;
}

/** Short titles are used only where they save a split. */
function withTitles(table: PrintedTable): PrintedTable {
  const long = { ...table, columns: table.columns.map(({ title, align }) => ({ title, align })) };
  return columnBlocks(table).length < columnBlocks(long).length ? table : long;
}

function widestCells(table: PrintedTable): Cell[] {
  const rows = [...table.rows, ...table.footer];
  return headings(table).map((lines, column) =>
    greatest([...lines.map((line) => [line]), ...rows.map((row) => row[column])], cellWidth)!,
  );
}

/** Columns that are too many for the page go into further blocks, as evenly as they divide. */
function columnBlocks(table: PrintedTable): number[][] {
  const { columns, keyColumns } = table;
  const widths = widestCells(table).map((cell) => COLUMN_GAP + cellWidth(cell));
  const indices = [...columns.keys()];
  const [keys, rest] = [indices.slice(0, keyColumns), indices.slice(keyColumns)];
  for (let count = 1; ; count++) {
    const boundary = (block: number): number => Math.ceil((block * rest.length) / count);
    const blocks = Array.from({ length: count }, (_, at) => [
      ...keys,
      ...rest.slice(boundary(at), boundary(at + 1)),
    ]);
    const fit = blocks.every((block) => sum(block, (column) => widths[column]) <= PAGE.digits);
    if (fit || count >= rest.length) return blocks;
  }
}

function isLong(table: PrintedTable): boolean {
  const lines = sum([...statements(table), ...table.notes], (note) => Math.ceil(note.length / PAGE.digits));
  return table.rows.length + table.footer.length + lines > PAGE.rows;
}

function* block(table: PrintedTable, columns: number[], caption: string, notes: string[]): Generator<string> {
  const cells = (row: Cell[]): string => columns.map((at) => row[at].map(partText).join('')).join(' & ');
  const line = (row: Cell[]): string => `${cells(row)} \\\\\n`;
  const titles = headings(table).map(headingText);
  const head = `\\toprule\n${columns.map((at) => titles[at]).join(' & ')} \\\\\n\\midrule\n`;
  const alignment = `@{}${columns.map((at) => table.columns[at].align[0]).join('')}@{}`;
  const size = '\\footnotesize\\setlength{\\tabcolsep}{4pt}\n';
  const long = isLong(table);

  if (long) {
    yield `\n\\begingroup\n${size}\\begin{longtable}{${alignment}}\n\\caption{${caption}} \\\\\n`;
    // This unprinted row sets the widths, which longtable would otherwise find only on a second pass.
    yield `${cells(widestCells(table))} \\kill\n`;
    yield `${head}\\endfirsthead\n${head}\\endhead\n\\bottomrule\n\\endfoot\n`;
  } else {
    yield `\n\\begin{table}[htbp]\n\\centering\n\\caption{${caption}}\n\\smallskip\n`;
    yield `${size}\\begin{tabular}{${alignment}}\n${head}`;
  }
  for (const row of table.rows) yield line(row);
  if (table.footer.length > 0) yield `\\midrule\n${table.footer.map(line).join('')}`;
  yield long ? '\\end{longtable}\n' : '\\bottomrule\n\\end{tabular}\n';
  // Centred lines are hard to read once they wrap.
  const ragged = notes.some(({ length }) => length > PAGE.digits) ? '\\raggedright' : '';
  if (notes.length > 0)
    yield `\\par\\smallskip${ragged}\\noindent\n${notes.map(escapeLatex).join('\\par\\noindent\n')}\\par\n`;
  yield long ? '\\endgroup\n' : '\\end{table}\n';
}

/** A fragment to `\input`. */
export function* latex(experiments: PrintedExperiment[]): Generator<string> {
  const tables = experiments.flatMap(({ name, tables }) =>
    tables.map((table) => ({ name, table: withTitles(table) })),
  );
  yield `% Needs \\usepackage{booktabs${tables.some(({ table }) => isLong(table)) ? ',longtable' : ''}}\n`;
  for (const { name, table } of tables) {
    const blocks = columnBlocks(table);
    for (const [at, columns] of blocks.entries()) {
      const part = blocks.length > 1 ? `, part ${at + 1} of ${blocks.length}` : '';
      const caption = escapeLatex(`${fullCaption(table, ` in ${name}`)}${part}.`);
      yield* block(
        table,
        columns,
        caption,
        at === blocks.length - 1 ? [...statements(table), ...table.notes] : [],
      );
    }
  }
}
