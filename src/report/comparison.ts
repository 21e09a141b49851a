/** The comparisons that papers print: the best of a row, totals, and head-to-head counts. */
import type { ExperimentResults, RunSummary } from '../experiment/results';
import {
  allProblems,
  COSTS,
  finishedProblems,
  isFinished,
  isSolved,
  problemRuns,
  type Cost,
  type Costs,
} from './runs';

/** Andrei's rule: two runs are compared only when their values of f differ by less than this. */
export const SAME_MINIMUM = 1e-3;

export interface ComparedRow {
  problem: number;
  /** One for each of the chosen methods. */
  runs: (RunSummary | undefined)[];
  /** Over the runs that converged; infinite when none did. `f` is multiplied by the problem's sign. */
  least: Costs & { f: number; gradientNorm: number };
  /** For each run: it converged, but to a worse minimum than another run did. */
  elsewhere: boolean[];
}

export function compareRow(results: ExperimentResults, problem: number, methods: number[]): ComparedRow {
  const { sign } = results.plan.problems[problem];
  const runs = problemRuns(results, problem, methods);
  const least = {
    iterations: Infinity,
    evaluations: Infinity,
    seconds: Infinity,
    f: Infinity,
    gradientNorm: Infinity,
  };
  for (const run of runs) {
    if (!run || !isSolved(run)) continue;
    for (const field of [...COSTS, 'gradientNorm'] as const)
      least[field] = Math.min(least[field], run[field]);
    least.f = Math.min(least.f, sign * run.f);
  }
  const elsewhere = runs.map((run) => isSolved(run) && sign * run!.f - least.f >= SAME_MINIMUM);
  return { problem, runs, least, elsewhere };
}

export interface MethodTotals extends Costs {
  solved: number;
  failed: number;
}

export interface Totals {
  /** The number of problems that every method solved. The sums are over these. */
  common: number;
  /** One for each of the chosen methods. */
  methods: MethodTotals[];
}

export function totals(
  results: ExperimentResults,
  methods: number[],
  problems = allProblems(results.plan),
): Totals {
  const sums = methods.map(() => ({ solved: 0, failed: 0, iterations: 0, evaluations: 0, seconds: 0 }));
  let common = 0;
  for (const problem of problems) {
    const runs = problemRuns(results, problem, methods);
    const solvedByAll = runs.every(isSolved);
    if (solvedByAll) common++;
    runs.forEach((run, column) => {
      if (isSolved(run)) sums[column].solved++;
      else if (isFinished(run)) sums[column].failed++;
      if (solvedByAll) for (const cost of COSTS) sums[column][cost] += run![cost];
    });
  }
  return { common, methods: sums };
}

/** The position of the baseline among the chosen methods; the first stands in when it is not chosen. */
export function baselineColumn({ plan }: ExperimentResults, methods: number[]): number {
  return Math.max(0, methods.indexOf(plan.baseline));
}

export const DUEL_OUTCOMES = [
  'better',
  'worse',
  'equal',
  'different',
  'onlyThis',
  'onlyRival',
  'neither',
] as const;
export type DuelOutcome = (typeof DUEL_OUTCOMES)[number];

export const DUEL_NAMES: Record<DuelOutcome, string> = {
  better: 'Better',
  worse: 'Worse',
  equal: 'Equal',
  different: 'Different f',
  onlyThis: 'Rival failed',
  onlyRival: 'It failed',
  neither: 'Both failed',
};

function duel(own: RunSummary, rival: RunSummary, cost: Cost): DuelOutcome {
  if (!isSolved(own)) return isSolved(rival) ? 'onlyRival' : 'neither';
  if (!isSolved(rival)) return 'onlyThis';
  if (!(Math.abs(own.f - rival.f) < SAME_MINIMUM)) return 'different';
  if (own[cost] === rival[cost]) return 'equal';
  return own[cost] < rival[cost] ? 'better' : 'worse';
}

/** The problems, by how `method` fared on them against `rival`. */
export function headToHead(
  results: ExperimentResults,
  [method, rival]: [number, number],
  cost: Cost,
  problems = allProblems(results.plan),
): Record<DuelOutcome, number[]> {
  const found: Record<DuelOutcome, number[]> = {
    better: [],
    worse: [],
    equal: [],
    different: [],
    onlyThis: [],
    onlyRival: [],
    neither: [],
  };
  for (const problem of problems) {
    const [own, other] = problemRuns(results, problem, [method, rival]);
    if (isFinished(own) && isFinished(other)) found[duel(own, other, cost)].push(problem);
  }
  return found;
}

/** For each method, the number of problems on which no other cost less. */
export function wins(results: ExperimentResults, methods: number[], cost: Cost): number[] {
  const counts = methods.map(() => 0);
  for (const problem of finishedProblems(results, methods)) {
    const { runs, least } = compareRow(results, problem, methods);
    runs.forEach((run, column) => (counts[column] += Number(isSolved(run) && run![cost] === least[cost])));
  }
  return counts;
}
