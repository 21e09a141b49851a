/** Ranks methods by their cost or their final value, and tests whether a difference could be chance. */
import { ascending, group } from 'd3-array';
import type { ExperimentResults, RunSummary } from '../experiment/api/results';
import { defaultCost } from './budget';
import { baselineColumn, compareRow, scoresOf } from './comparison';
import {
  costName,
  costOf,
  inUnits,
  isByValue,
  isFinalF,
  isReported,
  signOf,
  valuePhrase,
  type Cost,
} from './costs';
import { formatP, formatRatio } from './numbers';
import {
  allMethods,
  allProblems,
  finishedProblems,
  firstSeeds,
  hasFailed,
  hasValue,
  isSolved,
  problemRuns,
  repetitions,
} from './runs';
import { holm, mean, meanInterval, meanRanks, quantiles, signedRankTest } from './statistics';
import { plural } from './wording';

const SIGNIFICANCE = 0.05;
/** With fewer functions or seeds, even a method that wins on all of them has p above `SIGNIFICANCE`. */
const FEWEST_UNITS = 6;
/** A method that solved less than this share of what the most reliable one did is ranked after the rest. */
const RELIABLE_SHARE = 0.9;

export interface Standing {
  method: number;
  /** These count runs. */
  solved: number;
  failed: number;
  /** What counts once in the test. It is a seed where there is one function, and either method depends on the seed. */
  unit: 'function' | 'seed';
  /** By unit: the mean of log(cost / the baseline's cost) over its runs that can be compared. */
  logRatios: Map<string, number>;
  /** By unit, and negative where it is better than the baseline. These are the `logRatios`, unless it is ranked by value. */
  differences: number[];
  /** The geometric mean over the units. Absent if there are none. */
  ratio?: number;
  /** The 95% confidence interval of the ratio. Absent for a single unit. */
  interval?: [low: number, high: number];
  /** By value: the mean of its place among the methods. */
  meanRank?: number;
  /** By value, on a single problem: the value of each seed, or NaN, and their quartiles. */
  values?: number[];
  quartiles?: number[];
  p?: number;
  /** The p-value after Holm's correction for the number of methods that are compared with the baseline. */
  pAdjusted?: number;
  /** It solved too few problems to be ranked by its ratio. */
  unreliable: boolean;
}

export interface Standings {
  cost: Cost;
  /** See `isByValue`. */
  byValue: boolean;
  baseline: Standing;
  methods: number[];
  /** Those of the chosen problems that every method has finished. */
  problems: number[];
  /** Other problems are still to come. */
  partial: boolean;
  /** The best first. */
  ranked: Standing[];
}

export interface StandingsOptions {
  cost?: Cost;
  methods?: number[];
  problems?: number[];
  /** A baseline to use in place of the experiment's. */
  baseline?: number;
}

/** What the rows of the standings share. */
interface Contest extends Pick<Standings, 'cost' | 'byValue' | 'problems'> {
  results: ExperimentResults;
  /** The problems of each unit, by its name. */
  units: Record<Standing['unit'], Map<string, number[]>>;
  /** By problem: the place of each of the chosen methods. Empty unless they are ranked by value. */
  places: Map<number, number[]>;
}

/** NaN where the pair cannot be compared. */
function logRatio(pair: (RunSummary | undefined)[], { cost, byValue }: Contest): number {
  if (isFinalF(cost) || !pair.every(byValue ? hasValue : isSolved)) return NaN;
  const [a, b] = pair.map((run) => costOf(run!, cost));
  if (a === b) return 0;
  return a > 0 && b > 0 ? Math.log(a / b) : NaN;
}

/** The mean of each unit's finite values. A unit without any is left out. */
function unitMeans(units: Map<string, number[]>, valueOn: (problem: number) => number): Map<string, number> {
  const means = [...units].map(
    ([name, rows]) => [name, mean(rows.map(valueOn).filter(Number.isFinite))] as const,
  );
  return new Map(means.filter(([, value]) => !Number.isNaN(value)));
}

/** Ten copies of one run are no evidence. */
function variesWithSeed({ results, problems }: Contest, method: number): boolean {
  return repetitions(results.plan, problems).some((rows) => {
    const runs = rows.map((problem) => problemRuns(results, problem, [method])[0]!);
    return new Set(runs.map(({ f, evaluations }) => `${f} ${evaluations}`)).size > 1;
  });
}

/** The differences in value over the seeds of one problem, each replaced by the rank of its size, which is finite. */
function signedRanks({ results, problems, cost }: Contest, pair: number[]): number[] {
  const differences = problems.map((problem) => {
    const [own, base] = scoresOf(compareRow(results, problem, pair), cost);
    return own === base ? 0 : own - base;
  });
  return meanRanks(differences.map(Math.abs)).map((rank, at) => Math.sign(differences[at]) * rank);
}

/** `columns` are the places of the method and of the baseline in `methods`. */
function standing(contest: Contest, methods: number[], columns: [number, number]): Standing {
  const { results, problems, cost, byValue, units, places } = contest;
  const pair = columns.map((column) => methods[column]);
  const isOverSeeds = units.function.size === 1 && units.seed.size > 1;
  const unit = isOverSeeds && pair.some((each) => variesWithSeed(contest, each)) ? 'seed' : 'function';
  const runs = problems.map((problem) => problemRuns(results, problem, [pair[0]])[0]);
  const logRatios = unitMeans(units[unit], (problem) =>
    logRatio(problemRuns(results, problem, pair), contest),
  );
  const logs = [...logRatios.values()];
  const row: Standing = {
    method: pair[0],
    solved: runs.filter(isSolved).length,
    failed: runs.filter(hasFailed).length,
    unit,
    logRatios,
    differences: logs,
    ratio: logs.length > 0 ? Math.exp(mean(logs)) : undefined,
    interval: meanInterval(logs)?.map(Math.exp) as Standing['interval'],
    unreliable: false,
  };
  if (byValue && problems.length > 0) {
    const over = (valueOf: (places: number[]) => number): number[] => [
      ...unitMeans(units[unit], (problem) => valueOf(places.get(problem)!)).values(),
    ];
    // Values have the units of their problem, so across problems only their order is compared.
    row.differences = over((all) => Math.sign(all[columns[0]] - all[columns[1]]));
    row.meanRank = mean(over((all) => all[columns[0]]));
    if (firstSeeds(results.plan, problems).length === 1) {
      if (unit === 'seed') row.differences = signedRanks(contest, pair);
      row.values = runs.map((run) => (hasValue(run) ? costOf(run, cost) : NaN));
      row.quartiles = quantiles(
        row.values,
        [0.25, 0.5, 0.75],
        signOf(cost, results.plan.problems[problems[0]].sign),
      );
    }
  }
  return { ...row, p: row.differences.length > 0 ? signedRankTest(row.differences) : undefined };
}

function byRatio(a: Standing, b: Standing): number {
  const ratios = (a.ratio ?? Number.MAX_VALUE) - (b.ratio ?? Number.MAX_VALUE);
  const bySolved = b.solved - a.solved;
  return (
    Number(a.unreliable) - Number(b.unreliable) || (a.unreliable ? bySolved || ratios : ratios || bySolved)
  );
}

export function standings(results: ExperimentResults, options: StandingsOptions = {}): Standings {
  const { plan } = results;
  const { methods = allMethods(plan), problems: chosen = allProblems(plan) } = options;
  const cost = inUnits(plan, options.cost ?? defaultCost(results), chosen);
  const byValue = isByValue(results, cost);
  const problems = finishedProblems(results, methods, chosen);
  const placesOn = (problem: number): number[] =>
    meanRanks(scoresOf(compareRow(results, problem, methods), cost));
  const contest: Contest = {
    ...{ results, cost, byValue, problems },
    units: {
      function: group(problems, (problem) => plan.problems[problem].name),
      seed: group(problems, (problem) => String(plan.problems[problem].seed)),
    },
    places: new Map(byValue ? problems.map((problem) => [problem, placesOn(problem)]) : []),
  };
  const column =
    options.baseline === undefined ? baselineColumn(results, methods) : methods.indexOf(options.baseline);
  const rows = methods.map((_, own) => standing(contest, methods, [own, column]));
  const baseline = rows[column];
  const tested = rows.filter((row) => row !== baseline && row.p !== undefined);
  holm(tested.map(({ p }) => p!)).forEach((p, at) => (tested[at].pAdjusted = p));
  baseline.pAdjusted = baseline.p;
  const most = rows.reduce((count, { solved }) => Math.max(count, solved), 0);
  for (const row of rows) row.unreliable = !byValue && row.solved < RELIABLE_SHARE * most;
  const sign = signOf(cost, plan.problems[problems[0]]?.sign);
  const median = ({ quartiles }: Standing): number => (quartiles ? sign * quartiles[1] : 0);
  const ranked = rows.sort(
    byValue ? (a, b) => ascending(median(a), median(b)) || a.meanRank! - b.meanRank! : byRatio,
  );
  return { cost, byValue, baseline, methods, problems, partial: problems.length < chosen.length, ranked };
}

/** The units on which it was better than the baseline, and worse. */
export function winsAndLosses({ differences }: Standing): number[] {
  return [-1, 1].map((sign) => differences.filter((each) => Math.sign(each) === sign).length);
}

export function isSignificant({ pAdjusted = 1 }: Standing): boolean {
  return pAdjusted < SIGNIFICANCE;
}

/** The difference would be written as 0.0%. */
function isTie(ratio: number): boolean {
  return Math.abs(ratio - 1) < 5e-4;
}

/** As in `takes 12% fewer evaluations than hs`. */
export function costPhrase(ratio: number, cost: Cost, rival: string): string {
  const name = costName(cost);
  const verb = isReported(cost) ? 'has' : 'takes';
  if (ratio >= 2) return `${verb} ${formatRatio(ratio)} times the ${name} of ${rival}`;
  if (isTie(ratio)) return `${verb} the same ${name} as ${rival}`;
  const percent = 100 * Math.abs(ratio - 1);
  const [less, more] = isReported(cost)
    ? ['lower', 'higher']
    : [cost === 'seconds' ? 'less' : 'fewer', 'more'];
  const size = percent.toFixed(percent < 1 || percent > 99 ? 1 : 0);
  return `${verb} ${size}% ${ratio < 1 ? less : more} ${name} than ${rival}`;
}

function evidence(row: Standing): string {
  const { length } = row.differences;
  if (length < FEWEST_UNITS)
    return `${plural(length, row.unit)} ${length === 1 ? 'is' : 'are'} too few to tell that from chance`;
  const p = formatP(row.pAdjusted!);
  const judgement = isSignificant(row) ? 'that is unlikely to be chance' : 'that could be chance';
  return `${judgement} (p ${p.startsWith('<') ? p : `= ${p}`})`;
}

/** As in `ends with a higher accuracy than sgd on 9 of 10 seeds`. */
function endPhrase(row: Standing, cost: Cost, rival: string): string {
  const [wins, losses] = winsAndLosses(row);
  if (wins === losses) return `is level with ${rival} in ${costName(cost)}`;
  const { length } = row.differences;
  const level = wins + losses < length ? ` (${length - wins - losses} level)` : '';
  const share = length > 1 ? ` on ${Math.max(wins, losses)} of ${plural(length, row.unit)}${level}` : '';
  return `ends with ${valuePhrase(cost, wins > losses)} than ${rival}${share}`;
}

function isLevel(row: Standing, { byValue }: Standings): boolean {
  const [wins, losses] = winsAndLosses(row);
  return byValue ? wins === losses : isTie(row.ratio!);
}

/** As in `takes 12% fewer evaluations than hs, but that could be chance (p = 0.31)`. The row must have been tested. */
export function testedPhrase(row: Standing, table: Standings, rival: string): string {
  const { cost, byValue } = table;
  const phrase = byValue ? endPhrase(row, cost, rival) : costPhrase(row.ratio!, cost, rival);
  return isLevel(row, table) ? phrase : `${phrase}, ${isSignificant(row) ? 'and' : 'but'} ${evidence(row)}`;
}

/** As in `solved 70 problems to 64 for hs`. Empty where it decides nothing. */
export function solvedPhrase(
  { plan }: ExperimentResults,
  table: Standings,
  own: Standing,
  rival: Standing,
): string {
  if (table.byValue || (own.solved === rival.solved && own.ratio !== undefined && rival.ratio !== undefined))
    return '';
  const count = plan.seeds
    ? `converged in ${plural(own.solved, 'run')}`
    : `solved ${plural(own.solved, 'problem')}`;
  return `${count} to ${rival.solved} for ${plan.methods[rival.method].label}`;
}

/** The outcome in one sentence. Empty for a single method, and until there is a problem to compare. */
export function outcomeSentence(results: ExperimentResults, table: Standings): string {
  const { baseline, byValue, problems, partial, ranked } = table;
  if (ranked.length < 2 || problems.length === 0) return '';
  const label = ({ method }: Standing): string => results.plan.methods[method].label;
  const [leader, second] = ranked;
  if (!byValue && leader.solved === 0) return `${partial ? 'So far, no' : 'No'} method has solved a problem.`;
  const opening = partial ? 'So far, ' : '';
  const other = leader === baseline ? second : leader;
  const solved = solvedPhrase(results, table, leader, leader === baseline ? second : baseline);
  if (other.p === undefined)
    return `${opening}${label(leader)} ${solved}, and their costs cannot be compared.`;

  const found = testedPhrase(other, table, label(baseline)) + (solved && `; ${label(leader)} ${solved}`);
  if (isLevel(other, table)) return `${opening}${label(other)} ${found}.`;
  const [wins, losses] = winsAndLosses(other);
  const agrees = !byValue || wins > losses === (other === leader);
  return `${opening}${label(leader)} ranks first${agrees ? ':' : ', though'} ${other === leader ? 'it' : `the next, ${label(other)},`} ${found}.`;
}
