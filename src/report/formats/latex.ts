import type { ExperimentResults } from '../../experiment/results';
import { plainText, type Cell, type Part } from '../cells';
import type { TableOptions } from '../export-request';
import { printedTables, type PrintedTable } from '../printed-table';
import { escapeLatex } from './latex-text';

/** What a page of the article class holds at \footnotesize. */
const PAGE = { characters: 84, rows: 48 };
const COLUMN_GAP = 2;

function numberText(text: string): string {
  if (text === 'NaN') return text;
  const math = text.replace('Infinity', '\\infty').replace(/e(-?\d+)$/, '{\\times}10^{$1}');
  return `$${math}$`;
}

function partText({ text, style, numeric }: Part): string {
  if (style === 'flag') return '\\rlap{$^\\dagger$}';
  const escaped = numeric ? numberText(text) : escapeLatex(text);
  return style ? `\\${style === 'best' ? 'textbf' : 'textit'}{${escaped}}` : escaped;
}

/** Columns that are too many for the page go into further blocks, as evenly as they divide. */
function columnBlocks({ columns, keyColumns, rows, footer }: PrintedTable): number[][] {
  const widths = columns.map(
    ({ title }, column) =>
      COLUMN_GAP +
      [...rows, ...footer].reduce((most, row) => Math.max(most, plainText(row[column]).length), title.length),
  );
  const indices = [...columns.keys()];
  const [keys, rest] = [indices.slice(0, keyColumns), indices.slice(keyColumns)];
  for (let count = 1; ; count++) {
    const boundary = (block: number): number => Math.ceil((block * rest.length) / count);
    const blocks = Array.from({ length: count }, (_, at) => [
      ...keys,
      ...rest.slice(boundary(at), boundary(at + 1)),
    ]);
    const fit = blocks.every(
      (block) => block.reduce((sum, column) => sum + widths[column], 0) <= PAGE.characters,
    );
    if (fit || count >= rest.length) return blocks;
  }
}

function isLong({ rows, footer, notes }: PrintedTable): boolean {
  return rows.length + footer.length + notes.length > PAGE.rows;
}

function* block(table: PrintedTable, columns: number[], caption: string, notes: string[]): Generator<string> {
  const line = (row: Cell[]): string =>
    `${columns.map((at) => row[at].map(partText).join('')).join(' & ')} \\\\\n`;
  const head = `\\toprule\n${line(table.columns.map(({ title }) => [{ text: title }]))}\\midrule\n`;
  const alignment = `@{}${columns.map((at) => table.columns[at].align[0]).join('')}@{}`;
  const size = '\\footnotesize\\setlength{\\tabcolsep}{4pt}\n';
  const long = isLong(table);

  if (long) {
    yield `\n\\begingroup\n${size}\\begin{longtable}{${alignment}}\n\\caption{${caption}} \\\\\n`;
    yield `${head}\\endfirsthead\n${head}\\endhead\n\\bottomrule\n\\endfoot\n`;
  } else {
    yield `\n\\begin{table}[htbp]\n\\centering\n\\caption{${caption}}\n\\smallskip\n`;
    yield `${size}\\begin{tabular}{${alignment}}\n${head}`;
  }
  for (const row of table.rows) yield line(row);
  if (table.footer.length > 0) yield `\\midrule\n${table.footer.map(line).join('')}`;
  yield long ? '\\end{longtable}\n' : '\\bottomrule\n\\end{tabular}\n';
  if (notes.length > 0)
    yield `\\par\\smallskip\\noindent\n${notes.map(escapeLatex).join('\\par\\noindent\n')}\\par\n`;
  yield long ? '\\endgroup\n' : '\\end{table}\n';
}

/** A fragment to `\input`. */
export function* latex(experiments: ExperimentResults[], options: TableOptions): Generator<string> {
  const tables = experiments.flatMap((results) =>
    printedTables(results, options).map((table) => ({ name: results.plan.name, table })),
  );
  yield `% Needs \\usepackage{booktabs${tables.some(({ table }) => isLong(table)) ? ',longtable' : ''}}\n`;
  for (const { name, table } of tables) {
    const blocks = columnBlocks(table);
    for (const [at, columns] of blocks.entries()) {
      const part = blocks.length > 1 ? `, part ${at + 1} of ${blocks.length}` : '';
      const caption = escapeLatex(`${table.caption} in ${name}${part}.`);
      yield* block(table, columns, caption, at === blocks.length - 1 ? table.notes : []);
    }
  }
}
