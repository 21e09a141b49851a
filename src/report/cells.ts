/** The text of table cells, shared by the panel, the terminal and the printed exports. */
import type { ExperimentResults, ProblemInfo, RunSummary } from '../experiment/results';
import { baselineColumn, SAME_MINIMUM, totals, type ComparedRow } from './comparison';
import type { CellContent } from './export-request';
import { formatObjective, formatPercent, formatSeconds, formatValue, plural } from './numbers';
import { isSolved, isWellTimed, statusName, type Cost, type Costs } from './runs';

export interface Part {
  text: string;
  style?: 'best' | 'failure' | 'flag';
  /** It may be set in scientific notation. */
  numeric?: boolean;
}

export type Cell = Part[];

export type Measure = keyof ComparedRow['least'];

export const CELL_TITLES: Record<CellContent, string> = {
  counts: 'Iterations (evaluations)',
  seconds: 'Time',
  f: 'Final f',
  gradientNorm: 'Final gradient norm',
};

export const FLAG: Part = { text: '†', style: 'flag' };
export const FLAG_NOTE = `† Converged, but to a value of f at least ${SAME_MINIMUM} worse than another method's.`;

export function plainText(cell: Cell): string {
  return cell.map(({ text }) => text).join('');
}

/** The label without its `n`, for tables that give n a column. */
export function problemName({ label, n }: ProblemInfo): string {
  return label.replace(new RegExp(`\\(n = ${n}\\)|(?<=\\()n = ${n}, |, n = ${n}(?=[,)])`), '');
}

export function formatMeasure(value: number, measure: Measure): string {
  if (measure === 'seconds') return formatSeconds(value);
  if (measure === 'f') return formatObjective(value);
  return measure === 'gradientNorm' ? formatValue(value, 2) : String(value);
}

/** Only costs have a best: the last digits of f and of the gradient norm are luck. */
export function measurePart(row: ComparedRow, run: RunSummary, measure: Measure): Part {
  const isCost = measure !== 'f' && measure !== 'gradientNorm';
  // Among short runs that were timed once, the quickest is only the one that found the processor warm.
  const comparable =
    measure === 'seconds' ? row.runs.every((each) => !isSolved(each) || isWellTimed(each!)) : isCost;
  const best = comparable && row.runs.length > 1 && isSolved(run) && run[measure] === row.least[measure];
  return { text: formatMeasure(run[measure], measure), numeric: !isCost, style: best ? 'best' : undefined };
}

export function statusPart(run: RunSummary): Part {
  return { text: statusName(run.status), style: isSolved(run) ? undefined : 'failure' };
}

function countsCell(part: (cost: Cost) => Part): Cell {
  return [part('iterations'), { text: ' (' }, part('evaluations'), { text: ')' }];
}

/** Empty for a run that has not finished. */
export function runCell(row: ComparedRow, column: number, content: CellContent): Cell {
  const run = row.runs[column];
  if (!run) return [];
  if (!isSolved(run)) return [statusPart(run)];
  const cell =
    content === 'counts'
      ? countsCell((cost) => measurePart(row, run, cost))
      : [measurePart(row, run, content)];
  return row.elsewhere[column] ? [...cell, FLAG] : cell;
}

export interface Footer {
  /** Each has a cell for each method. */
  rows: { title: string; cells: Cell[] }[];
  /** Says which problems the totals cover. */
  note?: string;
}

export function totalsNote(results: ExperimentResults, methods: number[], common: number): string {
  if (common === 0) return 'No problem was solved by every method, so there are no totals.';
  if (methods.length === 1) return `Totals are over the ${plural(common, 'problem')} that it solved.`;
  const baseline = results.plan.methods[methods[baselineColumn(results, methods)]].label;
  return `Totals are over the ${plural(common, 'problem')} that every method solved; the baseline is ${baseline}.`;
}

export function tableFooter(
  results: ExperimentResults,
  problems: number[],
  methods: number[],
  content: CellContent,
): Footer {
  const { common, methods: sums } = totals(results, methods, problems);
  const solved = sums.map((sum): Cell => [{ text: `${sum.solved} of ${problems.length}` }]);
  const rows = problems.length > 1 ? [{ title: 'Converged', cells: solved }] : [];
  if (content !== 'counts' && content !== 'seconds') return { rows };

  const cells = (part: (sum: Costs, cost: Cost) => Part): Cell[] =>
    sums.map((sum) =>
      content === 'seconds' ? [part(sum, 'seconds')] : countsCell((cost) => part(sum, cost)),
    );
  const compared = methods.length > 1;
  const baseline = sums[baselineColumn(results, methods)];
  const total = cells((sum, cost) => ({
    text: formatMeasure(sum[cost], cost),
    style: compared && sums.every((other) => sum[cost] <= other[cost]) ? 'best' : undefined,
  }));
  const percent = cells((sum, cost) => ({ text: formatPercent(sum[cost], baseline[cost]) }));
  if (common > 0 && problems.length > 1) rows.push({ title: `Total of ${common}`, cells: total });
  if (common > 0 && compared) rows.push({ title: '% of baseline', cells: percent });
  return {
    rows,
    note: problems.length > 1 || common === 0 ? totalsNote(results, methods, common) : undefined,
  };
}
