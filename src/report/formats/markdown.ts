import type { Cell } from '../cells';
import { escapeMarkdown } from '../escape';
import { fullCaption, statements, type PrintedExperiment, type PrintedTable } from '../tables/printed';

const MARKS = { best: '**', failure: '*', flag: '' };

function cellText(cell: Cell): string {
  return cell
    .map(({ text, style }) =>
      style ? MARKS[style] + escapeMarkdown(text) + MARKS[style] : escapeMarkdown(text),
    )
    .join('');
}

function* table(printed: PrintedTable): Generator<string> {
  const { columns, rows, footer, notes } = printed;
  const grid = [
    columns.map(({ title }) => escapeMarkdown(title)),
    ...[...rows, ...footer].map((row) => row.map(cellText)),
  ];
  const widths = columns.map((_, column) =>
    grid.reduce((width, row) => Math.max(width, row[column].length), 4),
  );
  const isLeft = (column: number): boolean => columns[column].align === 'left';
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, at) => (isLeft(at) ? cell.padEnd(widths[at]) : cell.padStart(widths[at]))).join(' | ')} |\n`;

  yield `\n${escapeMarkdown(fullCaption(printed))}:\n\n`;
  yield line(grid[0]);
  yield line(widths.map((width, at) => (isLeft(at) ? ':'.padEnd(width, '-') : ':'.padStart(width, '-'))));
  for (const row of grid.slice(1)) yield line(row);
  for (const note of [...statements(printed), ...notes]) yield `\n${escapeMarkdown(note)}\n`;
}

export function* markdown(experiments: PrintedExperiment[]): Generator<string> {
  for (const [position, { name, tables }] of experiments.entries()) {
    yield `${position > 0 ? '\n' : ''}## ${escapeMarkdown(name)}\n`;
    for (const printed of tables) yield* table(printed);
  }
}
