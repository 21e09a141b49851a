/** The text of table cells, shared by the panel, the terminal and the printed exports. */
import type { ExperimentResults, ProblemInfo, RunSummary } from '../experiment/results';
import { baselineColumn, SAME_MINIMUM, totals, type ComparedRow } from './comparison';
import type { CellContent } from './export-request';
import { formatObjective, formatPercent, formatSeconds, formatValue, plural } from './numbers';
import { isSolved, isWellTimed, statusName, type Costs } from './runs';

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

export function formatMeasure(run: RunSummary, measure: Measure): string {
  if (measure === 'seconds') return formatSeconds(run.seconds);
  if (measure === 'f') return formatObjective(run.f);
  return measure === 'gradientNorm' ? formatValue(run.gradientNorm, 2) : String(run[measure]);
}

/** Only costs have a best: the last digits of f and of the gradient norm are luck. */
export function measurePart(row: ComparedRow, run: RunSummary, measure: Measure): Part {
  const isCost = measure !== 'f' && measure !== 'gradientNorm';
  // Among short runs that were timed once, the quickest is only the one that found the processor warm.
 const comparable = measure === 'seconds' ? row.runs.every((each) => !isSolved(each) || isWellTimed(each!)) : isCost;
 const best = comparable && row.runs.length > 1 && isSolved(run) && run[measure] === row.least[measure];
  return { text: formatMeasure(run, measure), numeric: !isCost, style: best ? 'best' : undefined };
}

export function statusPart(run: RunSummary): Part {
  return { text: statusName(run.status), style: isSolved(run) ? undefined : 'failure' };
}

/** Empty for a run that has not finished. */
export function runCell(row: ComparedRow, column: number, content: CellContent): Cell {
  const run = row.runs[column];
  if (!run) return [];
  if (!isSolved(run)) return [statusPart(run)];
  const cell =
    content === 'counts'
      ? [
          measurePart(row, run, 'iterations'),
          { text: ' (' },
          measurePart(row, run, 'evaluations'),
          { text: ')' },
        ]
      : [measurePart(row, run, content)];
  return row.elsewhere[column] ? [...cell, FLAG] : cell;
}

export interface Footer {
  /** Each has a cell for each method. */
  rows: { title: string; cells: Cell[] }[];
  /** Says which problems the totals cover. */
  note?: string;
}

export function tableFooter(
  results: ExperimentResults,
  problems: number[],
  methods: number[],
  content: CellContent,
): Footer {
  const { common, methods: sums } = totals(results, methods, problems);
  const rows = [
    {
      title: 'Converged',
      cells: sums.map(({ solved }): Cell => [{ text: `${solved} of ${problems.length}` }]),
    },
  ];
  if (content !== 'counts' && content !== 'seconds') return { rows };
  if (common === 0) return { rows, note: 'No problem was solved by every method, so there are no totals.' };

  const cells = (format: (sum: Costs, cost: keyof Costs) => string, marked: boolean): Cell[] =>
    sums.map((sum) => {
      const part = (cost: keyof Costs): Part => ({
        text: format(sum, cost),
        style: marked && sums.every((other) => sum[cost] <= other[cost]) ? 'best' : undefined,
      });
      if (content === 'seconds') return [part('seconds')];
      return [part('iterations'), { text: ' (' }, part('evaluations'), { text: ')' }];
    });
  rows.push({
    title: `Total of ${common}`,
    cells: cells(
      (sum, cost) => (cost === 'seconds' ? formatSeconds(sum[cost]) : String(sum[cost])),
      sums.length > 1,
    ),
  });
  const covered = `Totals are over the ${plural(common, 'problem')} that every method solved`;
  if (methods.length === 1) return { rows, note: `${covered}.` };
  const baseline = baselineColumn(results, methods);
  rows.push({
    title: '% of baseline',
    cells: cells((sum, cost) => formatPercent(sum[cost], sums[baseline][cost]), false),
  });
  return { rows, note: `${covered}; the baseline is ${results.plan.methods[methods[baseline]].label}.` };
}
