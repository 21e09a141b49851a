/** A table as plain declarations. The panel, the terminal, Markdown and LaTeX all set the same one. */
import type { Cell } from '../cells';
import type { Sort } from '../export-request';
import type { FallbackNote } from '../fallbacks';
import type { ChosenRows } from '../seeds';

/** The runs that a table is about. */
export interface TableScope extends ChosenRows {
  methods: number[];
}

export interface ColumnLayout<Row> {
  /** A sort names its column by this. */
  key: string;
  hint?: string;
  /** To the right by default. */
  align?: 'left';
  /** It names the row, so it stays in sight and is repeated when a wide table is split. */
  pinned?: boolean;
  /** The panel leaves it out where the table would not fit otherwise. */
  optional?: boolean;
  /** A row without a value goes last, in either direction. */
  order?(row: Row): number | string | undefined;
}

export interface Column<Row> extends ColumnLayout<Row> {
  title: string;
  /** The title where room is short. It may have two lines. */
  short?: string;
  /** The method whose label is the title. */
  method?: number;
  cell(row: Row): Cell;
}

export interface ResultTable<Row> {
  caption: string;
  columns: Column<Row>[];
  rows: Row[];
  /** Rows under the rest, with a cell for each column. */
  footer?: Cell[][];
  /** The conclusions from the table, which are printed more prominently than the notes. */
  conclusions?: string[];
  fallbacks?: FallbackNote[];
  notes: string[];
}

export function text(value: string | number): Cell {
  return [{ text: String(value) }];
}

export function numeric(value: string): Cell {
  return [{ text: value, numeric: true }];
}

export function sortedRows<Row>(rows: Row[], columns: ColumnLayout<Row>[], sort: Sort | undefined): Row[] {
  const order = columns.find(({ key }) => key === sort?.column)?.order;
  if (!sort || !order) return rows;
  const collator = new Intl.Collator('en', { numeric: true });
  const keyed = rows.map((row) => ({ row, value: order(row) }));
  const lacksValue = ({ value }: (typeof keyed)[number]): boolean =>
    value === undefined || Number.isNaN(value);
  const compare = (a: number | string, b: number | string): number =>
    typeof a === 'string' ? collator.compare(a, String(b)) : Number(a > Number(b)) - Number(a < Number(b));
  const ranked = keyed.filter((each) => !lacksValue(each));
  ranked.sort((a, b) => (sort.descending ? -1 : 1) * compare(a.value!, b.value!));
  return [...ranked, ...keyed.filter(lacksValue)].map(({ row }) => row);
}
