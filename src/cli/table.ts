/** Lays out a table for a terminal, in time linear in its size. */
import { max } from 'd3-array';
import { type Cell, plainText } from '../report/cells';
import { fullCaption, type PrintedTable } from '../report/tables/printed';
import { printable } from './output';
import { displayWidth, noteLines, textLines, type Screen } from './screen';

const GAP = '  ';
/** A table this long has scrolled its heading out of sight by the time its totals show. */
const LONG_TABLE_ROWS = 30;
const MAX_ROWS = 5000;
const PART_STYLES = { best: 'best', failure: 'red', flag: 'yellow' } as const;

export function* tableLines(table: PrintedTable, screen: Screen): Generator<string> {
  const { paint } = screen;
  const { columns, footer } = table;
  const rows = table.rows.slice(0, MAX_ROWS);
  const heading = columns.map(({ title }): Cell => [{ text: title }]);
  const widths = columns.map((_, column) =>
    max([heading, ...rows, ...footer], (row) => displayWidth(plainText(row[column])))!,
  );
  const groups = rows.length > 0 ? columnGroups(widths, table.keyColumns, screen.width) : [];
  for (const group of groups) {
    const line = (row: Cell[], style?: 'bold'): string => {
      const cells = group.map((column) => {
        const padding = ' '.repeat(widths[column] - displayWidth(plainText(row[column])));
        const parts = row[column].map((part) =>
          paint(
            part.style ? PART_STYLES[part.style] : part.minor ? 'dim' : style,
            printable(part.text).replace(/[\t\n]/g, ' '),
          ),
        );
        return columns[column].align === 'left' ? parts.join('') + padding : padding + parts.join('');
      });
      return `${cells.join(GAP).trimEnd()}\n`;
    };
    const rule = `${paint('dim', group.map((column) => '─'.repeat(widths[column])).join(GAP))}\n`;
    yield `\n${printable(fullCaption(table))}\n${line(heading, 'bold')}${rule}`;
    for (const row of rows) yield line(row);
    if (rows.length < table.rows.length)
      yield `… and ${table.rows.length - rows.length} more rows; --format csv has all.\n`;
    if (footer.length === 0) continue;
    yield rule + (rows.length > LONG_TABLE_ROWS ? line(heading, 'bold') : '');
    for (const row of footer) yield line(row);
  }
  for (const text of table.conclusions) yield* textLines(text, screen);
  for (const note of table.notes) yield* noteLines(note, screen);
}

/** A table too wide for the screen is split into parts, each with the columns that name its rows. */
function columnGroups(widths: number[], keyCount: number, available: number): number[][] {
  const keys = [...widths.keys()].slice(0, keyCount);
  const span = (group: number[]): number =>
    group.reduce((sum, at) => sum + widths[at] + GAP.length, -GAP.length);
  const groups = [[...keys]];
  for (let column = keyCount; column < widths.length; column++) {
    const last = groups[groups.length - 1];
    if (last.length > keyCount && span([...last, column]) > available) groups.push([...keys, column]);
    else last.push(column);
  }
  return groups;
}
