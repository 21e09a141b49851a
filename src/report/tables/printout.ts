/** Which tables an experiment is printed with, in the terminal, as Markdown and as LaTeX. */
import { cached } from '../../data/cached';
import type { ExperimentResults, FitStatistics } from '../../experiment/api/results';
import { answerConclusions, valueRows, areFew, type Answer } from '../answers';
import { caveatsOf, unfinishedCaveat, type Caveat } from '../caveats';
import { cellMeasures, cellsOfCost } from '../cells';
import { isByValue, isReported, isWork, type Cost } from '../costs';
import type { PrintOptions } from '../export-request';
import { compareModels } from '../rival-models';
import { allMethods, allProblems, isSolved, messageOf, noiseLevels, skippedRunNotes } from '../runs';
import { contests, pooled, pooledRow } from '../seeds';
import { ExportError } from '../selection';
import { outcomeSentence, standings } from '../standings';
import { methodSweeps, sweepSentences } from '../sweeps';
import { bestOfSeeds, plural, sentences } from '../wording';
import { comparisonTable } from './comparison';
import { filteredProblems, filteredRuns, filterPhrase } from './filter';
import { headToHeadTable } from './head-to-head';
import { printed, stacked, type PrintedTable } from './printed';
import { rankingTable, unrankedNotes } from './rival-models';
import { runsTable } from './runs';
import { conflictTable, constraintsTable, fitsTable, solutionTable } from './solution';
import { standingsTable } from './standings';
import type { TableScope, ResultTable } from './table';

export interface Printout {
  /** The methods, and the problems that pass the filter. */
  scope: TableScope;
  caveats: Caveat[];
  tables: PrintedTable[];
}

function filterCaveat(options: PrintOptions, kept: number, total: number): Caveat | undefined {
  const phrase = filterPhrase(options);
  if (!phrase) return undefined;
  if (kept === 0) throw new ExportError(`There is no run that ${phrase}.`);
  return {
    brief: 'filtered',
    sentence: `Filtered to the ${kept} of ${plural(total, 'problem')} with a run that ${phrase}.`,
  };
}

function rankedTable({ results, problems, methods }: TableScope, cost?: Cost): ResultTable<unknown> {
  const table = standings(results, { problems, methods, cost });
  const sweeps = methodSweeps(results.plan).flatMap((sweep) => sweepSentences(results, table, sweep));
  return {
    ...standingsTable(results, table),
    conclusions: sentences(outcomeSentence(results, table), ...sweeps),
  };
}

/** The standings; and where there are several noise levels, those of each. */
function rankedTables(scope: TableScope, cost?: Cost): ResultTable<unknown>[] {
  const levels = [...noiseLevels(scope.results.plan, scope.problems).values()];
  return [scope.problems, ...(levels.length > 1 ? levels : [])].map((problems) =>
    rankedTable({ ...scope, problems }, cost),
  );
}

/** The runs, by problem and method or a row each; for several of both, then head to head and the standings. */
export function printout(
  results: ExperimentResults,
  options: PrintOptions = {},
  outOfDate = false,
): Printout {
  const { plan } = results;
  const { methods = allMethods(plan), problems: chosen = allProblems(plan), cost, layout, only } = options;
  const { cells = cellsOfCost(results, cost) } = options;
  const all = { results, problems: chosen, methods };
  const listed = options.everySeed ? all : pooled(all);
  const shown = { ...listed, problems: filteredProblems(listed, options) };
  const kept = new Set(shown.problems);
  const problems = listed === all ? shown.problems : chosen.filter((row) => kept.has(pooledRow(plan, row)));
  const scope = { results, problems, methods };
  const caveats = caveatsOf(
    outOfDate,
    filterCaveat(options, kept.size, listed.problems.length),
    unfinishedCaveat(results, methods, problems),
  );
  const ranking = cost ?? (isReported(cells) && isByValue(results, cells) ? cells : undefined);
  const work = cellMeasures(cells).filter(isWork);
  const byDefault: Cost[] = results.fixedBudget
    ? ['f']
    : work.length > 0
      ? work
      : ['iterations', 'evaluations'];
  const isWide = methods.length > 1 && kept.size > 1;
  const byRun = kept.size > 0 && (layout ? layout === 'runs' : !isWide);
  const headToHead = (): ResultTable<unknown> =>
    headToHeadTable(contests(scope), ranking ? [ranking] : byDefault, options.contender);

  const tables: ResultTable<unknown>[] = [];
  if (only) tables.push(...(only === 'standings' ? rankedTables(scope, ranking) : [headToHead()]));
  else {
    if (!byRun || (!layout && methods.length > 1)) tables.push(comparisonTable(shown, cells));
    const withProblem = listed.problems.length > 1 || methods.length === 1;
    if (byRun) tables.push(runsTable(shown.results, filteredRuns(shown, options), cells, withProblem));
    if (isWide) tables.push(headToHead());
    if (methods.length > 1 && (problems.length > 1 || results.fixedBudget))
      tables.push(...rankedTables(scope, ranking));
  }

  const set = tables.map((table) => printed(table, caveats, options.sort));
  if (!only) {
    set[0].notes.push(
      ...plan.skipped.map(({ label, reason }) => `Skipped ${label}: ${reason}`),
      ...skippedRunNotes(results, problems, methods),
    );
  }
  return { scope, caveats, tables: set };
}

export function answerTitle({ problem, run, seeds }: Answer): string {
  return `${isSolved(run) ? 'Solution of' : 'Best point reached on'} ${problem.label}${bestOfSeeds(seeds)}`;
}

function printedSolution(
  answer: Answer,
  caveats: Caveat[],
  facts: string[] = [],
  hasProfileColumn = false,
): PrintedTable {
  const { problem, run, x, detail, elements } = answer;
  const table = solutionTable(problem, run, x, detail, elements, hasProfileColumn);
  const conclusions = sentences(!isSolved(run) && messageOf(run), ...table.conclusions!, ...facts);
  return printed(
    { ...table, conclusions, notes: sentences(...table.notes, detail?.verdict?.sentence) },
    caveats,
  );
}

export function printedConstraints(
  { problem, run }: Answer,
  caveats: Caveat[],
  most?: number,
): PrintedTable[] {
  const tables = [
    run.conflict && printed(conflictTable(run.conflict, most), caveats),
    run.active && printed(constraintsTable(run, run.active, most), caveats),
  ];
  return tables.flatMap((table) =>
    table ? { ...table, caption: `${table.caption} of ${problem.label}` } : [],
  );
}

/** Tables for many solutions, in which those with the same columns share one. */
function stackedAnswers({ scope, caveats }: Printout, answers: Answer[]): PrintedTable[] {
  const labelOf = ({ problem, method }: Answer): string =>
    problem.label + (scope.methods.length > 1 ? ` by ${method}` : '');
  const stacks = new Map<string, { caption: string; parts: [string, PrintedTable][] }>();
  const add = (caption: string, answer: Answer, table: PrintedTable): void => {
    const key = [caption, ...table.columns.map(({ title }) => title)].join();
    cached(stacks, key, () => ({ caption, parts: [] })).parts.push([labelOf(answer), table]);
  };
  const hasProfiles = answers.some(({ problem, run, x, detail, elements }) =>
    valueRows(problem, run, x, detail, elements).some(({ profile }) => profile),
  );
  for (const answer of answers)
    add(
      isSolved(answer.run) ? 'Solutions' : 'Best points reached',
      answer,
      printedSolution(answer, caveats, [], hasProfiles),
    );
  for (const answer of answers)
    for (const table of printedConstraints(answer, caveats))
      add(answer.run.conflict ? 'Conflicting constraints' : 'Constraints', answer, table);
  const fits = answers.flatMap((answer): [string, FitStatistics][] =>
    answer.detail?.fit ? [[labelOf(answer), answer.detail.fit]] : [],
  );
  return [
    ...[...stacks.values()].map(({ caption, parts }) => stacked(caption, parts)),
    printed(fitsTable(fits), caveats),
  ];
}

/** The rankings of rival models. The notes name the fits that are in none. */
export function rivalTables(
  answers: Answer[],
  caveats: Caveat[],
): { tables: PrintedTable[]; notes: string[] } {
  const comparison = compareModels(answers);
  return {
    tables: comparison.rankings.map((ranking) => printed(rankingTable(ranking), caveats)),
    notes: unrankedNotes(comparison),
  };
}

/** Unless `all` are wanted, a comparison on anything but fits and constrained problems goes without its solutions. */
export function answerTables(found: Printout, answers: Answer[], all = false): PrintedTable[] {
  const wanted = answers.filter(
    ({ problem, run, detail }) =>
      all ||
      run.active ||
      run.conflict ||
      detail?.uncertainty ||
      detail?.advice ||
      (problem.fit && !isSolved(run)),
  );
  const own = (answer: Answer): PrintedTable[] => [
    {
      ...printedSolution(answer, found.caveats, answerConclusions(answer)),
      caption: `${answerTitle(answer)} by ${answer.method}`,
    },
    ...printedConstraints(answer, found.caveats),
  ];
  const tables = areFew(found.scope.results.plan, found.scope.problems)
    ? wanted.flatMap(own)
    : stackedAnswers(found, wanted);
  return tables.filter(({ rows }) => rows.length > 0);
}
