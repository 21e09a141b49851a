/** The default output of `nadir run`: tables, why runs failed, and the solutions of a few problems. */
import { type ExperimentResults, locateRun, runIndex, type RunSummary } from '../experiment/results';
import { plainText } from '../report/cells';
import type { TableOptions } from '../report/export-request';
import { formatValue, plural } from '../report/numbers';
import { type PrintedTable, printedTables } from '../report/printed-table';
import { allMethods, allProblems, isSolved } from '../report/runs';
import { selectedRuns } from '../report/selection';
import { variableNames } from '../report/solution';
import type { ResultSource } from '../report/source';
import { printable } from './output';
import { displayWidth, LONG_TABLE_ROWS, noteLines, type Screen, tableLines, wrap } from './table';

const MESSAGES_SHOWN = 5;
const SOLUTIONS_SHOWN = 4;
const UNKNOWNS_SHOWN = 12;

export async function* summary(
  results: ExperimentResults,
  options: TableOptions,
  source: ResultSource,
  screen: Screen,
): AsyncGenerator<string> {
  const { plan } = results;
  const { problems = allProblems(plan), methods = allMethods(plan) } = options;
  const size = `${plural(problems.length, 'problem')} × ${plural(methods.length, 'method')}`;
  yield `${screen.paint('bold', printable(plan.name))}: ${size}\n`;
  const tables = printedTables(results, options);
  // For one problem, the table of runs says all that the comparison would.
  const shown = problems.length === 1 ? tables.filter(({ kind }) => kind === 'runs') : tables;
  if (shown[0] !== tables[0])
    shown[0].notes.push(...tables[0].notes.filter((note) => note.startsWith('Skipped')));
  for (const table of shown) yield* tableLines(table, screen);
  if (problems.length > LONG_TABLE_ROWS && methods.length > 1)
    yield* tableLines(standings(tables[0]), screen);
  yield* messages(results, options, screen);
  if (problems.length > SOLUTIONS_SHOWN) return;
  for (const problem of problems) yield* solution(results, problem, methods, source, screen);
}

/** The totals again, a method to a row, since those of a long or split table have scrolled away. */
function standings({ caption, columns, keyColumns, footer }: PrintedTable): PrintedTable {
  const measures = footer.map(([title]) => ({ title: plainText(title), align: 'right' as const }));
  return {
    kind: 'comparison',
    caption: `In all: ${caption[0].toLowerCase()}${caption.slice(1)}`,
    columns: [{ title: 'Method', align: 'left' }, ...measures],
    keyColumns: 1,
    rows: columns
      .slice(keyColumns)
      .map(({ title }, at) => [[{ text: title }], ...footer.map((row) => row[keyColumns + at])]),
    footer: [],
    notes: [],
  };
}

function* messages(results: ExperimentResults, options: TableOptions, screen: Screen): Generator<string> {
  const { plan, runs } = results;
  const noted = selectedRuns(results, options).filter((index) => runs[index]?.message);
  const shown =
    noted.length <= MESSAGES_SHOWN
      ? noted
      : noted.filter((index) => runs[index]?.status === 'error').slice(0, MESSAGES_SHOWN);
  if (noted.length > 0) yield '\n';
  for (const index of shown) {
    const { problem, method } = locateRun(plan, index);
    const text = `${plan.methods[method].label} on ${plan.problems[problem].label}: ${runs[index]?.message}`;
    yield `${wrap(printable(text), screen.width - 2).join('\n  ')}\n`;
  }
  if (shown.length === noted.length) return;
  const more = `${noted.length - shown.length} ${shown.length > 0 ? 'more ' : ''}runs have a message`;
  yield* noteLines(
    `${more}. To read them, narrow the table with --show-problem, or use --format csv.`,
    screen,
  );
}

async function* solution(
  { plan, runs }: ExperimentResults,
  problem: number,
  methods: number[],
  source: ResultSource,
  screen: Screen,
): AsyncGenerator<string> {
  const { label, n, sign, variables } = plan.problems[problem];
  const runOf = (method: number): RunSummary => runs[runIndex(plan, problem, method)] as RunSummary;
  const [best] = methods
    .filter((method) => isSolved(runOf(method)))
    .sort((a, b) => sign * (runOf(a).f - runOf(b).f));
  if (best === undefined || n > UNKNOWNS_SHOWN) return;
  // With one method the answer is what is wanted, not a comparison, and its analysis is worth the wait.
  const detail =
    methods.length === 1 ? await source.detail(plan.name, runIndex(plan, problem, best)) : undefined;
  const names = variableNames(variables, n);
  const width = Math.max(...names.map(displayWidth));
  yield printable(`\nSolution of ${label}${methods.length > 1 ? `, by ${plan.methods[best].label}` : ''}\n`);
  for (const [at, value] of (runOf(best).x ?? []).entries()) {
    const error = detail?.standardErrors?.[at];
    const spread = error === undefined ? '' : ` ± ${formatValue(error, 3)}`;
    yield `  ${names[at]}${' '.repeat(width - displayWidth(names[at]))} = ${formatValue(value, 8)}${spread}\n`;
  }
  if (detail?.verdict) yield* noteLines(detail.verdict.sentence, screen);
}
