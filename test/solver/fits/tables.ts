import { join } from 'node:path';
import { expect } from 'vitest';
import { folderWith } from '../../language/support';
import { objective, run } from '../auto/support';

type Columns = Record<string, (number | string)[]>;

/** An objective in which `d` is a table of these columns. */
export function withTable(columns: Columns, body: string) {
  const cells = Object.values(columns);
  const rows = cells[0].map((_, i) => cells.map((column) => column[i]));
  const file = join(folderWith({ 'd.csv': [Object.keys(columns), ...rows].join('\n') }), 'd.csv');
  return objective(`data d = csv(${JSON.stringify(file)})\n${body}`);
}

export function fitted(columns: Columns, body: string, method = 'auto') {
  return run(withTable(columns, body), method, { analyzes: true });
}

/** Each within this share of its size. */
export function near(values: number[], share = 1e-6) {
  return values.map((value) => expect.closeTo(value, -Math.log10(2 * share * Math.abs(value))));
}
