import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { objective, run } from '../auto/support';

type Columns = Record<string, (number | string)[]>;

const folder = mkdtempSync(join(tmpdir(), 'nadir-'));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;

/** An objective in which `d` is a table of these columns. */
export function withTable(columns: Columns, body: string) {
  const file = join(folder, `${files++}.csv`);
  const cells = Object.values(columns);
  const rows = cells[0].map((_, i) => cells.map((column) => column[i]));
  writeFileSync(file, [Object.keys(columns), ...rows].join('\n'));
  return objective(`data d = csv(${JSON.stringify(file)})\n${body}`);
}

export function fitted(columns: Columns, body: string, method = 'auto') {
  return run(withTable(columns, body), method, { analyzes: true });
}

/** Each within this share of its size. */
export function near(values: number[], share = 1e-6) {
  return values.map((value) => expect.closeTo(value, -Math.log10(2 * share * Math.abs(value))));
}
