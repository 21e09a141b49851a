/** Ranks methods by their cost over the baseline's, and tests whether a difference could be chance. */
import { runIndex, type ExperimentResults, type RunSummary } from '../experiment/results';
import { baselineColumn } from './comparison';
import { costName, costOf, isReported, type Cost } from './costs';
import { formatP, formatRatio, plural } from './numbers';
import { allMethods, allProblems, hasFailed, isSolved } from './runs';
import { holm, mean, meanInterval, signedRankTest } from './statistics';

const SIGNIFICANCE = 0.05;
/** With fewer functions, even a method that wins on all of them has p above `SIGNIFICANCE`. */
const FEWEST_FUNCTIONS = 6;
/** A method that solved less than this share of what the most reliable one did is ranked after the rest. */
const RELIABLE_SHARE = 0.9;

export interface Standing {
  method: number;
  solved: number;
  failed: number;
  /** By function: the mean of log(cost / the baseline's cost) over its sizes and starts that both solved. */
  logRatios: Map<string, number>;
  /** The geometric mean over the functions. Absent if there are none. */
  ratio?: number;
  /** Of 95%. Absent for a single function. */
  interval?: [low: number, high: number];
  p?: number;
  /** By Holm's method, for the number of methods that are compared with the baseline. */
  pAdjusted?: number;
  /** It solved too few problems to be ranked by its ratio. */
  unreliable: boolean;
}

export interface Standings {
  cost: Cost;
  baseline: Standing;
  problems: number;
  /** The best first. */
  ranked: Standing[];
}

export interface StandingsOptions {
  cost?: Cost;
  methods?: number[];
  problems?: number[];
}

/** NaN where the pair cannot be compared. */
function logRatio(own: RunSummary | undefined, base: RunSummary | undefined, cost: Cost): number {
  if (!isSolved(own) || !isSolved(base)) return NaN;
  const [a, b] = [costOf(own!, cost), costOf(base!, cost)];
  if (a === b) return 0;
  return a > 0 && b > 0 ? Math.log(a / b) : NaN;
}

function standing(
  { plan, runs }: ExperimentResults,
  [method, baseline]: [number, number],
  problems: number[],
  cost: Cost,
): Standing {
  const byFunction = new Map<string, number[]>();
  let [solved, failed] = [0, 0];
  for (const problem of problems) {
    const own = runs[runIndex(plan, problem, method)];
    solved += Number(isSolved(own));
    failed += Number(hasFailed(own));
    const value = logRatio(own, runs[runIndex(plan, problem, baseline)], cost);
    if (!Number.isFinite(value)) continue;
    const { name } = plan.problems[problem];
    if (!byFunction.has(name)) byFunction.set(name, []);
    byFunction.get(name)!.push(value);
  }
  const logRatios = new Map([...byFunction].map(([name, values]) => [name, mean(values)]));
  const values = [...logRatios.values()];
  const counts = { method, solved, failed, logRatios, unreliable: false };
  if (values.length === 0) return counts;
  const interval = meanInterval(values)?.map(Math.exp) as Standing['interval'];
  return { ...counts, ratio: Math.exp(mean(values)), interval, p: signedRankTest(values) };
}

function byRank(a: Standing, b: Standing): number {
  const byRatio = (a.ratio ?? Number.MAX_VALUE) - (b.ratio ?? Number.MAX_VALUE);
  const bySolved = b.solved - a.solved;
  return (
    Number(a.unreliable) - Number(b.unreliable) || (a.unreliable ? bySolved || byRatio : byRatio || bySolved)
  );
}

export function standings(results: ExperimentResults, options: StandingsOptions = {}): Standings {
  const { plan } = results;
  const { cost = 'evaluations', methods = allMethods(plan), problems = allProblems(plan) } = options;
  const column = baselineColumn(results, methods);
  const rows = methods.map((method) => standing(results, [method, methods[column]], problems, cost));
  const baseline = rows[column];
  const tested = rows.filter((row) => row !== baseline && row.p !== undefined);
  holm(tested.map(({ p }) => p!)).forEach((p, at) => (tested[at].pAdjusted = p));
  baseline.pAdjusted = baseline.p;
  const most = rows.reduce((count, { solved }) => Math.max(count, solved), 0);
  for (const row of rows) row.unreliable = row.solved < RELIABLE_SHARE * most;
  return { cost, baseline, problems: problems.length, ranked: rows.sort(byRank) };
}

export function isSignificant({ pAdjusted = 1 }: Standing): boolean {
  return pAdjusted < SIGNIFICANCE;
}

/** As in `takes 12% fewer evaluations than hs`. */
export function costPhrase(ratio: number, cost: Cost, rival: string): string {
  const name = costName(cost);
  const verb = isReported(cost) ? 'has' : 'takes';
  if (ratio >= 2) return `${verb} ${formatRatio(ratio)} times the ${name} of ${rival}`;
  const percent = 100 * Math.abs(ratio - 1);
  if (percent < 0.05) return `${verb} the same ${name} as ${rival}`;
  const [less, more] = isReported(cost)
    ? ['lower', 'higher']
    : [cost === 'seconds' ? 'less' : 'fewer', 'more'];
  const size = percent.toFixed(percent < 1 || percent > 99 ? 1 : 0);
  return `${verb} ${size}% ${ratio < 1 ? less : more} ${name} than ${rival}`;
}

function evidence(row: Standing): string {
  const { size } = row.logRatios;
  if (size < FEWEST_FUNCTIONS)
    return `${plural(size, 'function')} ${size === 1 ? 'is' : 'are'} too few to tell that from chance`;
  const p = formatP(row.pAdjusted!);
  const judgement = isSignificant(row) ? 'that is unlikely to be chance' : 'that could be chance';
  return `${judgement} (p ${p.startsWith('<') ? p : `= ${p}`})`;
}

/** The outcome in one sentence. Empty for a single method. */
export function outcomeSentence({ plan }: ExperimentResults, { cost, baseline, ranked }: Standings): string {
  if (ranked.length < 2) return '';
  const label = ({ method }: Standing): string => plan.methods[method].label;
  const [leader, second] = ranked;
  if (leader.solved === 0) return 'No method has solved a problem.';
  const other = leader === baseline ? second : leader;
  const rival = leader === baseline ? second : baseline;
  const solved = `solved ${plural(leader.solved, 'problem')} to ${rival.solved} for ${label(rival)}`;
  if (other.ratio === undefined) return `${label(leader)} ${solved}, and their costs cannot be compared.`;

  const phrase = costPhrase(other.ratio, cost, label(baseline));
  const doubt = `${isSignificant(other) ? 'and' : 'but'} ${evidence(other)}`;
  const count = leader.solved === rival.solved ? '' : `; ${label(leader)} ${solved}`;
  if (phrase.includes(' the same ')) return `${label(other)} ${phrase}${count}.`;
  const subject = other === leader ? 'it' : `the next, ${label(other)},`;
  return `${label(leader)} ranks first: ${subject} ${phrase}, ${doubt}${count}.`;
}

/** How to read the table. */
export function standingsNotes({ plan }: ExperimentResults, { cost, baseline, ranked }: Standings): string[] {
  const functions = plural(baseline.logRatios.size, 'function');
  const notes = [
    `Ratio: the geometric mean of ${costName(cost)} over ${plan.methods[baseline.method].label}’s where both converged; ` +
      `the sizes and starts of a function count once (${functions}). p: Wilcoxon’s signed-rank test, with Holm’s correction.`,
  ];
  if (isReported(cost))
    notes.push('The lowest is ranked first, and values that are not positive are left out.');
  if (ranked.some(({ unreliable }) => unreliable))
    notes.push('Methods that solved under nine tenths of the most are ranked last, whatever their ratio.');
  return notes;
}
