/** What is said of the point at which a run ended, in the panel, the terminal and the printed exports. */
import {
  runIndex,
  type ActiveConstraint,
  type ActiveSet,
  type Estimate,
  type ExperimentResults,
  type FitStatistics,
  type ProblemInfo,
  type RunDetail,
  type RunSummary,
} from '../experiment/results';
import type { Selection } from './export-request';
import { formatToError, formatValue, plural } from './numbers';
import { allMethods, allProblems, FEASIBLE, isSolved } from './runs';
import { variableNames } from './solution';
import type { ResultSource } from './source';

const MOST_PROBLEMS = 4;
const MOST_UNKNOWNS = 12;
const MOST_FITTED_UNKNOWNS = 100;

/** The best run on a problem. */
export interface Answer {
  index: number;
  problem: ProblemInfo;
  method: string;
  run: RunSummary;
  /** It has too many unknowns to list. */
  long: boolean;
  detail?: RunDetail;
}

/** The method that converged to the best value; undefined if none converged. */
export function bestMethod(
  { plan, runs }: ExperimentResults,
  problem: number,
  methods: number[],
): number | undefined {
  const runOf = (method: number): RunSummary => runs[runIndex(plan, problem, method)]!;
  const { sign } = plan.problems[problem];
  return methods
    .filter((method) => isSolved(runOf(method)))
    .sort((a, b) => sign * (runOf(a).f - runOf(b).f))[0];
}

/** For an experiment of a few problems. */
export async function answers(
  results: ExperimentResults,
  selection: Selection,
  source: ResultSource,
): Promise<Answer[]> {
  const { plan, runs } = results;
  const { problems = allProblems(plan), methods = allMethods(plan) } = selection;
  const found: Answer[] = [];
  for (const at of problems.length > MOST_PROBLEMS ? [] : problems) {
    const method = bestMethod(results, at, methods);
    if (method === undefined) continue;
    const [index, problem] = [runIndex(plan, at, method), plan.problems[at]];
    const long = problem.n > (problem.fit ? MOST_FITTED_UNKNOWNS : MOST_UNKNOWNS);
    // With one method, or data, the answer is what is wanted, and its analysis is worth the wait.
    const analysed = !long && (methods.length === 1 || problem.fit);
    const detail = analysed ? await source.detail(plan.name, index) : undefined;
    found.push({ index, problem, method: plan.methods[method].label, run: runs[index]!, long, detail });
  }
  return found;
}

export interface ValueRow {
  name: string;
  /** With every digit. */
  exact: number;
  value: string;
  /** Empty where there is none. */
  error: string;
  interval?: [string, string];
  reported: boolean;
}

function estimateRow({ name, value, error, interval, onBound }: Estimate, reported: boolean): ValueRow {
  const row = { name, exact: value, reported, value: formatValue(value, 8) };
  if (onBound) return { ...row, error: 'on a bound' };
  if (!Number.isFinite(error)) return { ...row, error: 'not determined' };
  const rounded = (number: number): string => formatToError(number, error);
  return {
    ...row,
    value: rounded(value),
    error: `± ${rounded(error)}`,
    interval: [rounded(interval[0]), rounded(interval[1])],
  };
}

/** The unknowns in `x`, then the reports. */
export function valueRows(
  problem: ProblemInfo,
  run: RunSummary,
  x: number[],
  detail?: RunDetail,
): ValueRow[] {
  const { unknowns, reports = [] } = detail?.uncertainty ?? {};
  const plain = (name: string, exact: number, reported: boolean): ValueRow => ({
    name,
    exact,
    reported,
    value: formatValue(exact, 8),
    error: '',
  });
  return [
    ...(unknowns?.map((each) => estimateRow(each, false)) ??
      variableNames(problem.variables, x.length).map((name, at) => plain(name, x[at], false))),
    ...Object.entries(run.reports ?? {}).map(([name, value]) => {
      const estimate = reports.find((each) => each.name === name);
      return estimate ? estimateRow(estimate, true) : plain(name, value, true);
    }),
  ];
}

/** With the digits that tell it from 1. */
function formatRSquared(value: number): string {
  return value.toFixed(Math.max(3, Math.min(10, 1 - Math.floor(Math.log10(1 - value)))));
}

export function fitFacts(fit: FitStatistics): [name: string, value: string][] {
  const { rSquared, reducedChiSquared, missing, excluded } = fit;
  const leftOut = [missing > 0 && `${missing} with a missing cell`, excluded > 0 && `${excluded} excluded`];
  const facts: [string, string | undefined][] = [
    ['R²', rSquared === undefined ? undefined : rSquared >= 1 ? '1' : formatRSquared(rSquared)],
    ['RMSE', formatValue(fit.rmse, 4)],
    ['Reduced χ²', reducedChiSquared === undefined ? undefined : formatValue(reducedChiSquared, 3)],
    ['AIC', fit.aic.toFixed(1)],
    ['Rows used', String(fit.rows)],
    ['Rows left out', leftOut.filter(Boolean).join(', ') || undefined],
    ['Degrees of freedom', String(fit.degreesOfFreedom)],
  ];
  return facts.filter((fact): fact is [string, string] => fact[1] !== undefined);
}

const CORRELATIONS_LISTED = 6;

/** What the errors rest on, and which unknowns the data hardly tell apart. */
export function uncertaintyNotes({ uncertainty }: RunDetail): string[] {
  if (!uncertainty) return [];
  const { note, correlations } = uncertainty;
  const pairs = correlations
    .slice(0, CORRELATIONS_LISTED)
    .map(
      ({ between, value }) => `${between.join(' and ')} (${value.toFixed(Math.abs(value) > 0.999 ? 5 : 3)})`,
    );
  if (correlations.length > pairs.length) pairs.push(`${correlations.length - pairs.length} more`);
  return pairs.length > 0 ? [`Strongly correlated: ${pairs.join('; ')}.`, note] : [note];
}

export function isViolated({ violation }: ActiveConstraint): boolean {
  return violation > FEASIBLE;
}

export function constraintState(constraint: ActiveConstraint): string {
  return isViolated(constraint) ? `violated by ${formatValue(constraint.violation, 2)}` : 'active';
}

export function activeSentence({ bounds, constraints, listed }: ActiveSet, violation = 0): string {
  const counts = [
    bounds > 0 && plural(bounds, 'bound'),
    constraints > 0 && plural(constraints, 'constraint'),
  ];
  const all = bounds + constraints;
  const state = listed.some(isViolated) ? 'active or violated' : 'active';
  const active =
    all === 0
      ? 'No bound or constraint is active'
      : `${counts.filter(Boolean).join(' and ')} ${all === 1 ? 'is' : 'are'} ${state}`;
  return `${active}; ${violation > 0 ? `the largest violation is ${formatValue(violation, 2)}` : 'nothing is violated'}.`;
}

export const MULTIPLIER_NOTE =
  'A multiplier is the change in the best f for each unit by which its limit is raised.';
