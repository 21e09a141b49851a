/** What is said of the point at which a run ended, in the panel, the terminal and the printed exports. */
import { sort } from 'd3-array';
import {
  runIndex,
  type Estimate,
  type ExperimentPlan,
  type ExperimentResults,
  type FitStatistics,
  type ProblemInfo,
  type RunDetail,
  type RunSummary,
} from '../experiment/api/results';
import type { Cell } from './cells';
import type { PrintOptions } from './export-request';
import { formatToError, formatValue } from './numbers';
import { profileCell, profileNotes, profileShare } from './profile-intervals';
import {
  allMethods,
  allProblems,
  endedInfeasible,
  firstSeeds,
  isBetter,
  isFinished,
  isSolved,
  repetitions,
} from './runs';
import { variableNames } from './solution';
import type { ResultSource } from './source';
import { plural, sentences } from './wording';

/** With up to this many problems, each solution is printed. With more, only fits and infeasible ones are. */
const FEW_PROBLEMS = 4;
const MOST_UNKNOWNS = 12;
/** Of a fit with more than `all` unknowns, only the `first` elements of each longer array are printed. */
const FITTED_UNKNOWNS = { all: 100, first: 10 };

/** The best run on a problem. */
export interface Answer {
  index: number;
  problem: ProblemInfo;
  method: string;
  run: RunSummary;
  /** It is the best of this many seeds. */
  seeds: number;
  /** Empty where there are too many unknowns to list. */
  x: number[];
  detail?: RunDetail;
  /** How many estimates of each array are to be listed. */
  elements: number;
}

type AnswerRun = Omit<Answer, 'x' | 'elements'>;

/** Undefined until a method has finished with a value of f. */
export function bestMethod(
  { plan, runs }: ExperimentResults,
  problem: number,
  methods: number[],
): number | undefined {
  const { sign } = plan.problems[problem];
  let best: { method: number; run: RunSummary } | undefined;
  for (const method of methods) {
    const run = runs[runIndex(plan, problem, method)];
    if (!isFinished(run) || run.status === 'skipped' || !Number.isFinite(run.f)) continue;
    if (!best || isBetter(run, best.run, sign)) best = { method, run };
  }
  return best?.method;
}

/** Whether the solution of each of these problems is printed. */
export function areFew(plan: ExperimentPlan, problems: number[]): boolean {
  return firstSeeds(plan, problems).length <= FEW_PROBLEMS;
}

/**
 * The runs whose end points are printed: the best over the seeds, and for many problems over the starts too. One that
 * failed is among them only for a fit, or outside the constraints.
 */
export function answerRuns(results: ExperimentResults, options: PrintOptions): AnswerRun[] {
  const { plan, runs } = results;
  const { problems = allProblems(plan), methods = allMethods(plan), solutionBy } = options;
  const isFew = areFew(plan, problems);
  const seeds = repetitions(plan, problems)[0]?.length;
  const answerOn = (at: number): AnswerRun | [] => {
    const method = solutionBy ?? bestMethod(results, at, methods);
    if (method === undefined) return [];
    const index = runIndex(plan, at, method);
    const run = runs[index];
    return run ? { index, problem: plan.problems[at], method: plan.methods[method].label, run, seeds } : [];
  };
  return repetitions(plan, problems, isFew ? 'seeds' : 'starts')
    .map((rows) => rows.flatMap(answerOn))
    .filter(({ length }) => length > 0)
    .map((found) =>
      found.reduce((best, each) => (isBetter(each.run, best.run, each.problem.sign) ? each : best)),
    )
    .filter(
      ({ problem, run }) =>
        (isFew && (isSolved(run) || run.usedBudget)) ||
        problem.fit ||
        endedInfeasible(run) ||
        solutionBy !== undefined,
    );
}

export async function answers(
  results: ExperimentResults,
  options: PrintOptions,
  source: ResultSource,
): Promise<Answer[]> {
  const { plan } = results;
  const isChosen = options.solutionBy !== undefined;
  const found: Answer[] = [];
  const runs = answerRuns(results, options);
  for (const answer of runs) {
    const { index, problem, run } = answer;
    const long = !isChosen && problem.n > (problem.fit ? FITTED_UNKNOWNS.all : MOST_UNKNOWNS);
    // With one method, or data, the answer is what is wanted, and its analysis is worth the wait.
    const analysed = problem.fit || (!long && (isChosen || (options.methods ?? plan.methods).length === 1));
    const detail = analysed ? await endPoint(source, results, index, profileShare(runs.length)) : undefined;
    const x = long && !detail?.uncertainty ? [] : (detail?.x ?? run.x ?? []);
    found.push({ ...answer, x, detail, elements: long ? FITTED_UNKNOWNS.first : Infinity });
  }
  return found;
}

/** A run's detail, without an analysis that would take an infeasible point for a solution. */
export async function endPoint(
  source: ResultSource,
  { plan, runs }: ExperimentResults,
  index: number,
  share?: number,
): Promise<RunDetail | undefined> {
  const [run, detail] = [runs[index], await source.detail(plan.name, index, share)];
  return detail && run && endedInfeasible(run) ? { trace: detail.trace, x: detail.x } : detail;
}

export interface ValueRow {
  name: string;
  /** The value before rounding. */
  exact: number;
  value: string;
  /** The standard error where there is an interval, and otherwise why there is none, if anything. */
  error: string;
  interval?: [string, string];
  /** Present where it says more than that. */
  profile?: Cell;
  reported: boolean;
}

function estimateRow(estimate: Estimate, reported: boolean, { runaway }: RunSummary): ValueRow {
  const { name, value, error, interval, onBound, held, noRows } = estimate;
  const row = { name, exact: value, reported, value: formatValue(value, 8), profile: profileCell(estimate) };
  if (noRows) return { ...row, value: '–', error: 'no rows', profile: undefined };
  if (onBound) return { ...row, error: 'on a bound' };
  if (held) return { ...row, error: 'held by a constraint' };
  if (runaway?.includes(name)) return { ...row, value: formatValue(value, 2), error: 'grows without end' };
  if (!Number.isFinite(error)) return { ...row, error: 'not determined' };
  const rounded = (number: number): string => formatToError(number, error);
  return {
    ...row,
    value: rounded(value),
    error: rounded(error),
    interval: [rounded(interval[0]), rounded(interval[1])],
  };
}

/** The unknowns in `x`, then the reports. Among many estimates, short variables come first, and each has at most `elements`. */
export function valueRows(
  problem: ProblemInfo,
  run: RunSummary,
  x: number[],
  detail?: RunDetail,
  elements = Infinity,
): ValueRow[] {
  const { unknowns, reports = [] } = detail?.uncertainty ?? {};
  const plain = (name: string, exact: number, reported: boolean): ValueRow => ({
    name,
    exact,
    reported,
    value: formatValue(exact, 8),
    error: '',
  });
  const { n, variables } = problem;
  const listed =
    unknowns && n > FITTED_UNKNOWNS.all
      ? sort(variables, ({ length }) => length).flatMap(({ offset, length }) =>
          unknowns.slice(offset, offset + Math.min(length, elements)),
        )
      : unknowns;
  return [
    ...(listed?.map((each) => estimateRow(each, false, run)) ??
      variableNames(variables, x.length).map((name, at) => plain(name, x[at], false))),
    ...Object.entries(run.reports ?? {}).map(([name, value]) => {
      const estimate = reports.find((each) => each.name === name);
      return estimate ? estimateRow(estimate, true, run) : plain(name, value, true);
    }),
  ];
}

/** Formats R² with enough digits to tell it from 1. */
function formatRSquared(value: number): string {
  return value.toFixed(Math.max(3, Math.min(10, 1 - Math.floor(Math.log10(1 - value)))));
}

export function fitFacts(fit: FitStatistics): [name: string, value: string][] {
  const { rSquared, reducedChiSquared, deviance, dispersion, missing, excluded } = fit;
  const leftOut = [missing > 0 && `${missing} with a missing cell`, excluded > 0 && `${excluded} excluded`];
  const facts: [string, string | undefined][] = [
    ['R²', rSquared === undefined ? undefined : rSquared >= 1 ? '1' : formatRSquared(rSquared)],
    deviance === undefined ? ['RMSE', formatValue(fit.rmse, 4)] : ['Deviance', formatValue(deviance, 4)],
    ['Dispersion', dispersion === undefined ? undefined : formatValue(dispersion, 3)],
    ['Reduced χ²', reducedChiSquared === undefined ? undefined : formatValue(reducedChiSquared, 3)],
    ['AIC', fit.aic.toFixed(1)],
    ['Rows used', String(fit.rows)],
    ['Rows left out', leftOut.filter(Boolean).join(', ') || undefined],
    ['Degrees of freedom', String(fit.degreesOfFreedom)],
  ];
  return facts.filter((fact): fact is [string, string] => fact[1] !== undefined);
}

export function penaltyNotes({ n, fit }: ProblemInfo, { zeros }: RunSummary): string[] {
  if (zeros === undefined) return [];
  const count = zeros === 0 ? 'No unknown' : `${zeros} of ${plural(n, 'unknown')}`;
  return sentences(
    `${count} ${zeros > 1 ? 'are' : 'is'} exactly 0.`,
    fit && 'With a penalty there are no standard errors.',
  );
}

export function unlistedNotes({ n }: ProblemInfo, rows: ValueRow[], detail?: RunDetail): string[] {
  const listed = rows.filter(({ reported }) => !reported).length;
  const which = listed === 0 ? 'None' : detail?.uncertainty ? listed : `The first ${listed}`;
  return sentences(listed < n && `${which} of ${n} values are listed. Export the solution for all of them.`);
}

const CORRELATIONS_LISTED = 6;

/** Notes on how the standard errors were found, and on strongly correlated unknowns. */
export function uncertaintyNotes({ uncertainty, advice }: RunDetail, rows: ValueRow[]): string[] {
  if (!uncertainty) return sentences(advice);
  const { note, correlations } = uncertainty;
  const pairs = correlations
    .slice(0, CORRELATIONS_LISTED)
    .map(
      ({ between, value }) => `${between.join(' and ')} (${value.toFixed(Math.abs(value) > 0.999 ? 5 : 3)})`,
    );
  if (correlations.length > pairs.length) pairs.push(`${correlations.length - pairs.length} more`);
  return sentences(
    pairs.length > 0 && `Strongly correlated: ${pairs.join('; ')}.`,
    note,
    ...profileNotes(
      uncertainty,
      rows.some(({ profile }) => profile),
    ),
  );
}

/** The statistics of a fit in a line, then its warnings. */
export function answerConclusions({ detail }: Answer): string[] {
  if (!detail?.fit) return [];
  const facts = fitFacts(detail.fit).map(
    ([name, value], at) =>
      `${at > 0 && !/^[A-Z][A-Z²]/.test(name) ? name[0].toLowerCase() + name.slice(1) : name} ${value}`,
  );
  return [`${facts.join('; ')}.`, ...detail.fit.warnings];
}
