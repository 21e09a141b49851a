/** The comparisons that papers print: the best of a row, totals, and head-to-head counts. */
import { min } from 'd3-array';
import type { ExperimentResults, RunSummary } from '../experiment/api/results';
import { costOf, isByValue, isFinalF, signOf, type Cost } from './costs';
import { allProblems, hasValue, isFinished, isSolved, problemRuns } from './runs';

/** Andrei's rule: two runs are compared only when their values of f differ by less than this. */
export const SAME_MINIMUM = 1e-3;

export interface ComparedRow extends Pick<ExperimentResults, 'fixedBudget'> {
  problem: number;
  sign: number;
  /** One for each of the chosen methods. */
  runs: (RunSummary | undefined)[];
  /** For each run: it converged, but to a worse minimum than another run did. No root is worse than another. */
  worseMinimum: boolean[];
}

export function compareRow(results: ExperimentResults, problem: number, methods: number[]): ComparedRow {
  const { sign, equations } = results.plan.problems[problem];
  const runs = problemRuns(results, problem, methods);
  const best = runs.reduce((f, run) => (isSolved(run) ? Math.min(f, sign * run!.f) : f), Infinity);
  const worseMinimum = runs.map((run) => !equations && isSolved(run) && sign * run!.f - best >= SAME_MINIMUM);
  return { problem, sign, runs, worseMinimum, fixedBudget: results.fixedBudget };
}

/** For each run, a number that is least for the best. It is infinite for a run that cannot be compared. */
export function scoresOf(row: ComparedRow, cost: Cost): number[] {
  const [counts, sign] = [isByValue(row, cost) ? hasValue : isSolved, signOf(cost, row.sign)];
  const scores = row.runs.map((run) => {
    const score = counts(run) ? sign * costOf(run!, cost) : NaN;
    return Number.isNaN(score) ? Infinity : score;
  });
  if (!isFinalF(cost)) return scores;
  // The last digits of f are noise, so values that print alike tie, and so do runs that converged to one minimum.
  const isAtBest = (column: number): boolean => isSolved(row.runs[column]) && !row.worseMinimum[column];
  const best = min(scores.filter((_, column) => isAtBest(column)))!;
  return scores.map((score, column) => Number((isAtBest(column) ? best : score).toPrecision(7)));
}

/** For each run, whether no other is better. */
export function bestOf(row: ComparedRow, cost: Cost): boolean[] {
  const scores = scoresOf(row, cost);
  const least = min(scores);
  return scores.map((score) => score === least && score < Infinity);
}

export interface Totals {
  /** The number of problems that every method solved. The sums are over these. */
  common: number;
  /** The number of problems that each method solved. */
  solved: number[];
  /** By method, then by cost. */
  sums: number[][];
}

export function totals(
  results: ExperimentResults,
  methods: number[],
  problems: number[],
  costs: Cost[],
): Totals {
  const found = { common: 0, solved: methods.map(() => 0), sums: methods.map(() => costs.map(() => 0)) };
  for (const problem of problems) {
    const runs = problemRuns(results, problem, methods);
    const solvedByAll = runs.every(isSolved);
    if (solvedByAll) found.common++;
    runs.forEach((run, column) => {
      if (isSolved(run)) found.solved[column]++;
      if (solvedByAll) costs.forEach((cost, at) => (found.sums[column][at] += costOf(run!, cost)));
    });
  }
  return found;
}

/** The position of the baseline among the chosen methods; the first stands in when it is not chosen. */
export function baselineColumn({ plan }: ExperimentResults, methods: number[]): number {
  return Math.max(0, methods.indexOf(plan.baseline));
}

export const PAIRWISE_OUTCOMES = [
  'better',
  'worse',
  'equal',
  'different',
  'onlyThis',
  'onlyRival',
  'neither',
] as const;
export type PairwiseOutcome = (typeof PAIRWISE_OUTCOMES)[number];

function comparePair(row: ComparedRow, cost: Cost): PairwiseOutcome {
  const [own, rival] = scoresOf(row, cost);
  const [ownCounts, rivalCounts] = row.runs.map(isByValue(row, cost) ? hasValue : isSolved);
  if (!ownCounts) return rivalCounts ? 'onlyRival' : 'neither';
  if (!rivalCounts) return 'onlyThis';
  if (!isByValue(row, cost) && row.worseMinimum.includes(true)) return 'different';
  return own < rival ? 'better' : own > rival ? 'worse' : 'equal';
}

/** The problems, by how `method` fared on them against `rival`. */
export function headToHead(
  results: ExperimentResults,
  [method, rival]: [number, number],
  cost: Cost,
  problems = allProblems(results.plan),
): Record<PairwiseOutcome, number[]> {
  const found: Record<PairwiseOutcome, number[]> = {
    better: [],
    worse: [],
    equal: [],
    different: [],
    onlyThis: [],
    onlyRival: [],
    neither: [],
  };
  for (const problem of problems) {
    const row = compareRow(results, problem, [method, rival]);
    if (row.runs.every(isFinished)) found[comparePair(row, cost)].push(problem);
  }
  return found;
}

/** For each method, the number of problems on which no other cost less. */
export function wins(
  results: ExperimentResults,
  methods: number[],
  problems: number[],
  cost: Cost,
): number[] {
  const counts = methods.map(() => 0);
  for (const problem of problems)
    bestOf(compareRow(results, problem, methods), cost).forEach(
      (isBest, column) => (counts[column] += Number(isBest)),
    );
  return counts;
}
