/** An experiment's tables, ready to be set as Markdown, as LaTeX or in a terminal. */
import type { ExperimentResults } from '../experiment/results';
import {
  CELL_TITLES,
  FLAG,
  FLAG_NOTE,
  measurePart,
  problemName,
  runCell,
  statusPart,
  tableFooter,
  type Cell,
} from './cells';
import { baselineColumn, compareRow, headToHead, SAME_MINIMUM, type ComparedRow } from './comparison';
import type { CellContent, TableOptions } from './export-request';
import { allMethods, allProblems, COST_NAMES, machineWarning, type Cost } from './runs';

export interface PrintedTable {
  kind: 'comparison' | 'runs' | 'head-to-head';
  caption: string;
  columns: { title: string; align: 'left' | 'right' }[];
  /** This many leading columns name the row, and are repeated when a wide table is split. */
  keyColumns: number;
  rows: Cell[][];
  footer: Cell[][];
  notes: string[];
}

const text = (value: string | number): Cell => [{ text: String(value) }];
const left = (title: string): PrintedTable['columns'][number] => ({ title, align: 'left' });
const right = (title: string): PrintedTable['columns'][number] => ({ title, align: 'right' });
const NOT_RUN = text('–');

/** Problem × method for several methods; then every number of each run where that is short, or else head-to-head. */
export function printedTables(results: ExperimentResults, options: TableOptions = {}): PrintedTable[] {
  const { plan } = results;
  const { methods = allMethods(plan), problems = allProblems(plan), cells = 'counts' } = options;
  const rows = problems.map((problem) => compareRow(results, problem, methods));
  const tables = methods.length > 1 ? [comparisonTable(results, rows, methods, cells)] : [];
  if (methods.length === 1 || problems.length === 1) tables.push(runsTable(results, rows, methods));
  else
    tables.push(
      duelTable(
        results,
        problems,
        methods,
        cells === 'seconds' ? ['seconds'] : ['iterations', 'evaluations'],
      ),
    );
  tables[0].notes.push(...plan.skipped.map(({ label, reason }) => `Skipped ${label}: ${reason}`));
  return tables;
}

function notesOn(results: ExperimentResults, rows: ComparedRow[], showsTimes: boolean): string[] {
  const flagged = rows.some((row) => row.elsewhere.includes(true));
  return [flagged && FLAG_NOTE, showsTimes && machineWarning(results)].filter(
    (note) => typeof note === 'string',
  );
}

function comparisonTable(
  results: ExperimentResults,
  rows: ComparedRow[],
  methods: number[],
  content: CellContent,
): PrintedTable {
  const { plan } = results;
  const footer = tableFooter(
    results,
    rows.map(({ problem }) => problem),
    methods,
    content,
  );
  return {
    kind: 'comparison',
    caption: CELL_TITLES[content],
    columns: [left('Problem'), right('n'), ...methods.map((method) => right(plan.methods[method].label))],
    keyColumns: 2,
    rows: rows.map((row) => [
      text(problemName(plan.problems[row.problem])),
      text(plan.problems[row.problem].n),
      ...row.runs.map((run, column) => (run ? runCell(row, column, content) : NOT_RUN)),
    ]),
    footer: footer.rows.map(({ title, cells }) => [text(title), [], ...cells]),
    notes: [...(footer.note ? [footer.note] : []), ...notesOn(results, rows, content === 'seconds')],
  };
}

function runsTable(results: ExperimentResults, rows: ComparedRow[], methods: number[]): PrintedTable {
  const { plan } = results;
  const byMethod = methods.length > 1;
  const measures = ['iterations', 'evaluations', 'f', 'gradientNorm', 'seconds'] as const;
  const keys = byMethod ? [left('Method')] : [left('Problem'), right('n')];
  return {
    kind: 'runs',
    caption: byMethod
      ? `Runs on ${plan.problems[rows[0].problem].label}`
      : `Runs of ${plan.methods[methods[0]].label}`,
    columns: [...keys, left('Status'), ...['Iterations', 'Evaluations', 'f', 'Gradient', 'Time'].map(right)],
    keyColumns: keys.length,
    rows: rows.flatMap((row) =>
      row.runs.map((run, column) => {
        const problem = plan.problems[row.problem];
        const key = byMethod
          ? [text(plan.methods[methods[column]].label)]
          : [text(problemName(problem)), text(problem.n)];
        if (!run) return [...key, text('not run'), ...measures.map(() => NOT_RUN)];
        const status = row.elsewhere[column] ? [statusPart(run), FLAG] : [statusPart(run)];
        return [...key, status, ...measures.map((measure) => [measurePart(row, run, measure)])];
      }),
    ),
    footer: [],
    notes: notesOn(results, rows, true),
  };
}

function duelTable(
  results: ExperimentResults,
  problems: number[],
  methods: number[],
  costs: Cost[],
): PrintedTable {
  const { plan } = results;
  const baseline = methods[baselineColumn(results, methods)];
  const rivals = methods.filter((method) => method !== baseline);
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
        return [plan.methods[method].label, COST_NAMES[cost], ...counts, failed].map(text);
      }),
    ),
    footer: [],
    notes: [
      `A problem is compared when both methods converged, to values of f less than ${SAME_MINIMUM} apart.`,
      ...notesOn(results, [], costs.includes('seconds')),
    ],
  };
}
