/** An experiment's tables, ready to be set as Markdown, as LaTeX or in a terminal. */
import type { ExperimentResults } from '../experiment/results';
import {
  cellMeasures,
  cellsOfCost,
  cellTitle,
  FALLBACK_MARK,
  FLAG_NOTE,
  flags,
  isWork,
  measurePart,
  problemName,
  runCell,
  standingCells,
  statusPart,
  tableFooter,
  type Cell,
  type Measure,
} from './cells';
import { baselineColumn, compareRow, headToHead, SAME_MINIMUM, type ComparedRow } from './comparison';
import { costName, costTitle, isReported, reportsOf, type Cost } from './costs';
import type { CellContent, TableOptions } from './export-request';
import { fallbackNotes, lineName } from './fallbacks';
import { allMethods, allProblems, machineWarning, skippedRunNotes } from './runs';
import { outcomeSentence, standings, standingsNotes } from './standings';
import { methodSweeps, sweepSentence } from './sweeps';

export interface PrintedTable {
  kind: 'comparison' | 'runs' | 'head-to-head' | 'standings' | 'solution';
  caption: string;
  columns: { title: string; align: 'left' | 'right' }[];
  /** This many leading columns name the row, and are repeated when a wide table is split. */
  keyColumns: number;
  rows: Cell[][];
  footer: Cell[][];
  /** What the table comes to, set more strongly than the notes. */
  conclusions?: string[];
  notes: string[];
}

export interface PrintedExperiment {
  name: string;
  tables: PrintedTable[];
}

export const text = (value: string | number): Cell => [{ text: String(value) }];
export const left = (title: string): PrintedTable['columns'][number] => ({ title, align: 'left' });
export const right = (title: string): PrintedTable['columns'][number] => ({ title, align: 'right' });
const NOT_RUN = text('–');

/** Problem × method for several methods; then every number of each run where that is short, or else the comparisons. */
export function printedTables(results: ExperimentResults, options: TableOptions = {}): PrintedTable[] {
  const { plan } = results;
  const { methods = allMethods(plan), problems = allProblems(plan), cost } = options;
  const { cells = cost ? cellsOfCost(cost) : 'counts' } = options;
  const rows = problems.map((problem) => compareRow(results, problem, methods));
  const tables = methods.length > 1 ? [comparisonTable(results, rows, methods, cells)] : [];
  if (methods.length === 1 || problems.length === 1) tables.push(runsTable(results, rows, methods, cells));
  else tables.push(duelTable(results, problems, methods, cells), standingsTable(results, options));
  tables[0].notes.push(...skippedNotes(results, problems, methods));
  return tables;
}

export function skippedNotes(results: ExperimentResults, problems: number[], methods: number[]): string[] {
  return [
    ...results.plan.skipped.map(({ label, reason }) => `Skipped ${label}: ${reason}`),
    ...skippedRunNotes(results, problems, methods),
  ];
}

function fallbackLines(results: ExperimentResults, problems: number[], methods: number[]): string[] {
  return fallbackNotes(results, problems, methods).map(
    ({ text, span }) => `${FALLBACK_MARK} ${text}${span ? ` See ${lineName(span)}.` : ''}`,
  );
}

function timeNotes(results: ExperimentResults, showsTimes: boolean): string[] {
  const warning = showsTimes && machineWarning(results);
  return warning ? [warning] : [];
}

function markNotes(results: ExperimentResults, rows: ComparedRow[], methods: number[]): string[] {
  const problems = rows.map(({ problem }) => problem);
  const flagged = rows.some((row) => row.elsewhere.includes(true));
  return [...(flagged ? [FLAG_NOTE] : []), ...fallbackLines(results, problems, methods)];
}

/** A method's label, marked if it often fell back. */
function methodCells(
  results: ExperimentResults,
  problems: number[],
  methods: number[],
): (method: number) => Cell {
  const marked = new Set(fallbackNotes(results, problems, methods).map(({ method }) => method));
  return (method) => [
    { text: results.plan.methods[method].label },
    ...(marked.has(method) ? [{ text: FALLBACK_MARK, style: 'flag' as const }] : []),
  ];
}

function comparisonTable(
  results: ExperimentResults,
  rows: ComparedRow[],
  methods: number[],
  content: CellContent,
): PrintedTable {
  const { plan } = results;
  const problems = rows.map(({ problem }) => problem);
  const footer = tableFooter(results, problems, methods, content);
  return {
    kind: 'comparison',
    caption: cellTitle(content),
    columns: [left('Problem'), right('n'), ...methods.map((method) => right(plan.methods[method].label))],
    keyColumns: 2,
    rows: rows.map((row) => [
      text(problemName(plan.problems[row.problem])),
      text(plan.problems[row.problem].n),
      ...row.runs.map((run, column) => (run ? runCell(row, column, content) : NOT_RUN)),
    ]),
    footer: footer.rows.map(({ title, cells }) => [text(title), [], ...cells]),
    notes: [
      ...(footer.note ? [footer.note] : []),
      ...markNotes(results, rows, methods),
      ...timeNotes(results, content === 'seconds'),
    ],
  };
}

/** The columns of a table with a row for each run. */
export function runMeasures(results: ExperimentResults, content: CellContent): Measure[] {
  const counts: Measure[] = content === 'values' ? ['values', 'gradients'] : ['evaluations'];
  const violation: Measure[] = results.runs.some((run) => run?.violation !== undefined) ? ['violation'] : [];
  return ['iterations', ...counts, 'f', 'gradientNorm', ...violation, ...reportsOf(results), 'seconds'];
}

export function measureTitle(measure: Measure): string {
  if (isWork(measure) || isReported(measure)) return costTitle(measure);
  return { f: 'f', gradientNorm: 'Gradient', violation: 'Violation' }[measure];
}

function runsTable(
  results: ExperimentResults,
  rows: ComparedRow[],
  methods: number[],
  content: CellContent,
): PrintedTable {
  const { plan } = results;
  const byMethod = methods.length > 1;
  const measures = runMeasures(results, content);
  const keys = byMethod ? [left('Method')] : [left('Problem'), right('n')];
  return {
    kind: 'runs',
    caption: byMethod
      ? `Runs on ${plan.problems[rows[0].problem].label}`
      : `Runs of ${plan.methods[methods[0]].label}`,
    columns: [...keys, left('Status'), ...measures.map(measureTitle).map(right)],
    keyColumns: keys.length,
    rows: rows.flatMap((row) =>
      row.runs.map((run, column) => {
        const problem = plan.problems[row.problem];
        const key = byMethod
          ? [text(plan.methods[methods[column]].label)]
          : [text(problemName(problem)), text(problem.n)];
        if (!run) return [...key, text('not run'), ...measures.map(() => NOT_RUN)];
        const status = [statusPart(run), ...flags(row, column)];
        return [...key, status, ...measures.map((measure) => [measurePart(row, run, measure)])];
      }),
    ),
    footer: [],
    notes: [...markNotes(results, rows, methods), ...timeNotes(results, true)],
  };
}

function duelTable(
  results: ExperimentResults,
  problems: number[],
  methods: number[],
  content: CellContent,
): PrintedTable {
  const { plan } = results;
  const baseline = methods[baselineColumn(results, methods)];
  const rivals = methods.filter((method) => method !== baseline);
  const shown = cellMeasures(content).filter(isWork);
  const costs: Cost[] = shown.length > 0 ? shown : ['iterations', 'evaluations'];
  const methodCell = methodCells(results, problems, methods);
  return {
    kind: 'head-to-head',
    caption: `Head to head against ${plan.methods[baseline].label}`,
    columns: [
      left('Method'),
      left('By'),
      ...['Better', 'Worse', 'Equal', 'Different minima', 'Either failed'].map(right),
    ],
    keyColumns: 2,
    rows: costs.flatMap((cost) =>
      rivals.map((method) => {
        const found = headToHead(results, [method, baseline], cost, problems);
        const failed = found.onlyThis.length + found.onlyRival.length + found.neither.length;
        const counts = [found.better, found.worse, found.equal, found.different].map(({ length }) => length);
        return [methodCell(method), ...[costName(cost), ...counts, failed].map(text)];
      }),
    ),
    footer: [],
    notes: [
      `A problem is compared when both methods converged, to values of f less than ${SAME_MINIMUM} apart.`,
      ...fallbackLines(results, problems, methods),
      ...timeNotes(results, costs.includes('seconds')),
    ],
  };
}

/** A row for each method, the best first. */
export function standingsTable(results: ExperimentResults, options: TableOptions): PrintedTable {
  const { plan } = results;
  const { methods = allMethods(plan), problems = allProblems(plan) } = options;
  const table = standings(results, options);
  const methodCell = methodCells(results, problems, methods);
  const sweeps = methodSweeps(plan).map((sweep) => sweepSentence(results, table, sweep));
  return {
    kind: 'standings',
    caption: `Standings by ${costName(table.cost)}`,
    columns: [left('Method'), ...['Converged', 'Ratio', '95% interval', 'p'].map(right)],
    keyColumns: 1,
    rows: table.ranked.map((row) => {
      const { ratio, interval, p } = standingCells(table, row);
      return [methodCell(row.method), text(`${row.solved} of ${table.problems}`), ratio, interval, p];
    }),
    footer: [],
    conclusions: [outcomeSentence(results, table), ...sweeps].filter(Boolean),
    notes: [
      ...standingsNotes(results, table),
      ...fallbackLines(results, problems, methods),
      ...timeNotes(results, table.cost === 'seconds'),
    ],
  };
}
