import type { ComponentChildren } from 'preact';
import type { Sort } from '../view-state';

export interface Column<Row> {
  key: string;
  title: ComponentChildren;
  hint?: string;
  /** To the right by default. */
  align?: 'left';
  /** Of the second column: it stays in sight beside the first. */
  pinned?: boolean;
  /** It is left out where the table would not fit otherwise. */
  optional?: boolean;
  cell(row: Row): ComponentChildren;
  tooltip?(row: Row): string | undefined;
  /** A row without a value goes last, in either direction. */
  order?(row: Row): number | string | undefined;
  open?(row: Row): void;
  selected?(row: Row): boolean;
}

export function columnClass<Row>({ align, pinned }: Column<Row>): string {
  return `${align ?? 'right'}${pinned ? ' pinned' : ''}`;
}

const collator = new Intl.Collator('en', { numeric: true });

export function sortedRows<Row>(rows: Row[], columns: Column<Row>[], sort: Sort | undefined): Row[] {
  const order = columns.find(({ key }) => key === sort?.column)?.order;
  if (!sort || !order) return rows;
  const keyed = rows.map((row) => ({ row, value: order(row) }));
  const lacksValue = ({ value }: (typeof keyed)[number]): boolean =>
    value === undefined || Number.isNaN(value);
  const compare = (a: number | string, b: number | string): number =>
    typeof a === 'string' ? collator.compare(a, String(b)) : Number(a > Number(b)) - Number(a < Number(b));
  const ranked = keyed.filter((each) => !lacksValue(each));
  ranked.sort((a, b) => (sort.descending ? -1 : 1) * compare(a.value!, b.value!));
  return [...ranked, ...keyed.filter(lacksValue)].map(({ row }) => row);
}
