/** What a section gets after its scratch folder: each `--name value` of the command. */
export type Options = Partial<Record<string, string>>;

/** The shortest of the calls that fit in about `budget` seconds: the one that was disturbed least. */
export function bestSeconds(work: () => void, budget: number, batch = 1): number {
  let best = Infinity;
  for (
    const deadline = performance.now() + 1000 * budget;
    best === Infinity || performance.now() < deadline;
  ) {
    const began = performance.now();
    for (let i = 0; i < batch; i++) work();
    best = Math.min(best, (performance.now() - began) / 1000 / batch);
  }
  return best;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/** Three significant digits. */
export function figure(value: number): string {
  return Number.isFinite(value) ? String(Number(value.toPrecision(3))) : '–';
}

export function printTable(title: string, header: string[], rows: (string | number)[][]): void {
  const cells = [header, ...rows].map((row) =>
    row.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)),
  );
  const widths = header.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const line = (row: string[]): string =>
    `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  console.log(`\n${title}\n\n${[cells[0], rule, ...cells.slice(1)].map(line).join('\n')}`);
}

/** How many times faster we are, and a remark such as our time. */
export type Ratio = [ratio: number, note: string];

/** A table of ratios, by column, over their geometric means. A ratio that is not finite is left out of the mean. */
export function printRatios(title: string, header: string[], names: string[], columns: Ratio[][]): void {
  const means = columns.map((column) => {
    const ratios = column.map(([ratio]) => ratio).filter(Number.isFinite);
    return figure(geometricMean(ratios)) + (ratios.length < names.length ? ` (of ${ratios.length})` : '');
  });
  printTable(title, header, [
    ...names.map((name, row) => [
      name,
      ...columns.map((column) => `${figure(column[row][0])} (${column[row][1]})`),
    ]),
    ['geometric mean', ...means],
  ]);
}
