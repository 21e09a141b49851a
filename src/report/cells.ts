/** The text of table cells, shared by the panel, the terminal and the printed exports. */
import type { ExperimentPlan, ExperimentResults, ProblemInfo, RunSummary } from '../experiment/api/results';
import { defaultCost } from './budget';
import { baselineColumn, bestOf, SAME_MINIMUM, totals, type ComparedRow } from './comparison';
import {
  bestEnd,
  costOf,
  hasEpochs,
  inUnits,
  isReported,
  isWork,
  reportName,
  type Cost,
  type Reported,
} from './costs';
import type { CellContent } from './export-request';
import { oftenFellBack } from './fallbacks';
import { extent, formatCount, formatObjective, formatPercent, formatSeconds, formatValue } from './numbers';
import {
  finishedProblems,
  hasFailed,
  hasValue,
  isFinished,
  isSolved,
  isWellTimed,
  lacksGradient,
  seedsOf,
  statusName,
} from './runs';
import { seedCounts } from './seeds';
import { plural, sentences } from './wording';

export interface CellPart {
  text: string;
  style?: 'best' | 'failure' | 'flag';
  /** It may be set in scientific notation. */
  numeric?: boolean;
  /** It is a problem's name, which the panel may cut short. */
  name?: boolean;
  /** The panel leaves it out of a tight table. */
  optional?: boolean;
  /** It is a range or a count of seeds, and is set in grey. */
  minor?: boolean;
  /** It is this method's label, which the panel shows with its colour. */
  method?: number;
}

export type Cell = CellPart[];

/** What a run records of its end point, besides its reports. */
const END_MEASURES = ['f', 'residualNorm', 'gradientNorm', 'violation', 'zeros'] as const;
type EndMeasure = (typeof END_MEASURES)[number];
export type RunMeasure = Cost | EndMeasure;

function isEndMeasure(measure: RunMeasure): measure is EndMeasure {
  return END_MEASURES.some((each) => each === measure);
}

const CELL_TITLES: Record<Exclude<CellContent, Reported>, string> = {
  counts: 'Iterations (evaluations)',
  evaluations: 'Evaluations',
  epochs: 'Epochs',
  values: 'Values of f (gradients)',
  seconds: 'Time',
  f: 'Final f',
  residualNorm: 'Final ‖F‖',
  gradientNorm: 'Final gradient norm',
  violation: 'Final violation',
};

export function cellTitle(plan: ExperimentPlan, content: CellContent): string {
  if (content === 'counts' && hasEpochs(plan)) return 'Iterations (epochs)';
  return isReported(content) ? reportName(content) : CELL_TITLES[inUnits(plan, content)];
}

/** A cell holds one number, or a second in brackets. */
export function cellMeasures(content: CellContent): RunMeasure[] {
  if (content === 'counts') return ['iterations', 'evaluations'];
  return content === 'values' ? ['values', 'gradients'] : [content];
}

/** The cells that show a cost. Two counts, each with its range over the seeds, would crowd a cell. */
export function cellsOfCost(results: ExperimentResults, cost = defaultCost(results)): CellContent {
  const hasSeeds = (results.plan.seeds ?? 1) > 1 || results.runs.some((run) => run?.seeds);
  if (cost === 'evaluations' || cost === 'epochs') return hasSeeds ? 'evaluations' : 'counts';
  if (cost === 'iterations') return 'counts';
  return cost === 'gradients' ? 'values' : cost;
}

export const FLAG_NOTE = `† Converged, but to a value of f at least ${SAME_MINIMUM} worse than another method's.`;
export const UNSOLVED_NOTE =
  '* A run ended without converging or using a fixed budget; this is its value there.';
export const FALLBACK_MARK = '‡';

export function flags(row: ComparedRow, column: number, first = ''): Cell {
  const text =
    first + (row.worseMinimum[column] ? '†' : '') + (oftenFellBack(row.runs[column]) ? FALLBACK_MARK : '');
  return text ? [{ text, style: 'flag' }] : [];
}

export function plainText(cell: Cell): string {
  return cell.map(({ text }) => text).join('');
}

/** The label without its `n`, for tables that give n a column. */
export function problemName({ label, n }: ProblemInfo): string {
  return label.replace(new RegExp(`\\(n = ${n}\\)|(?<=\\()n = ${n}, |, n = ${n}(?=[,)])`), '');
}

export function formatMeasure(value: number, measure: RunMeasure): string {
  if (measure === 'seconds') return formatSeconds(value);
  if (measure === 'f') return formatObjective(value);
  if (isReported(measure)) return formatValue(value);
  return isWork(measure) || measure === 'zeros'
    ? formatCount(value)
    : formatValue(value, measure === 'residualNorm' ? 3 : 2);
}

/** Undefined where the run has no such number. */
export function measureOf(run: RunSummary, measure: RunMeasure): number | undefined {
  if (run.status === 'skipped') return undefined;
  if (measure === 'f' && run.residualNorm !== undefined) return undefined;
  if (measure === 'gradientNorm' && lacksGradient(run)) return undefined;
  if (isEndMeasure(measure)) return run[measure];
  if (isReported(measure) && !Object.hasOwn(run.reports ?? {}, reportName(measure))) return undefined;
  return costOf(run, measure);
}

/** What the best of a row is marked by: a cost, or under a fixed budget f; and a report whose better end is known. */
export function rankingOf(
  { fixedBudget }: Pick<ExperimentResults, 'fixedBudget'>,
  measure: RunMeasure,
): Cost | undefined {
  if (isReported(measure)) return bestEnd(measure) && measure;
  if (measure === 'f' || measure === 'residualNorm') return fixedBudget && 'f';
  return isWork(measure) && !fixedBudget ? measure : undefined;
}

function isBest(row: ComparedRow, column: number, measure: RunMeasure): boolean {
  const cost = rankingOf(row, measure);
  if (!cost || row.runs.length < 2) return false;
  // No best is marked among short runs that were timed once, since their times are mostly noise.
  const comparable = row.runs.every(
    (each) => isFinished(each) && (measure !== 'seconds' || !isSolved(each) || isWellTimed(each)),
  );
  return comparable && bestOf(row, cost)[column];
}

/** A median, and its range unless that is a point. A value gets the digits that show the range's width. */
export function rangeCell(median: number, values: number[], measure: RunMeasure): Cell {
  const [low, high] = extent(values) ?? [0, 0];
  if (low === high) return [{ text: formatMeasure(median, measure), numeric: !isWork(measure) }];
  const digits = Math.ceil(Math.log10(Math.max(-low, high) / (high - low))) + 2;
  const isRounded = digits < 7 && (measure === 'f' || isReported(measure));
  const [middle, ...ends] = [median, low, high].map((value): CellPart => ({
    text: isRounded ? formatValue(value, Math.max(3, digits)) : formatMeasure(value, measure),
    numeric: !isWork(measure),
  }));
  if (ends[0].text === ends[1].text) return [middle];
  const range = [{ text: ' [' }, ends[0], { text: ', ' }, ends[1], { text: ']' }];
  return [middle, ...range.map((part) => ({ ...part, minor: true }))];
}

export function measureCell(row: ComparedRow, column: number, measure: RunMeasure): Cell {
  const run = row.runs[column];
  const value = run && measureOf(run, measure);
  if (!run || value === undefined) return [{ text: '–' }];
  const counted = run.seeds?.filter((seed) => seedCounts(run, seed, measure)) ?? [];
  const [middle, ...range] = rangeCell(
    value,
    counted.map((seed) => measureOf(seed, measure) ?? NaN),
    measure,
  );
  return [{ ...middle, style: isBest(row, column, measure) ? 'best' : undefined }, ...range];
}

export function statusPart(run: RunSummary): CellPart {
  return { text: statusName(run), style: hasFailed(run) ? 'failure' : undefined };
}

/** How many seeds converged, as in `8/10`. It is left out where none did and none failed. */
export function solvedSeeds({ seeds = [] }: RunSummary): Cell {
  const solved = seeds.filter(isSolved).length;
  const failed = seeds.some(hasFailed);
  if (solved === 0 && !failed) return [];
  return [
    { text: ' ' },
    { text: `${solved}/${seeds.length}`, ...(failed ? { style: 'failure' } : { minor: true }) },
  ];
}

export function seedsNote(rows: ComparedRow[]): string | undefined {
  const pools = rows.flatMap(({ runs }) => runs.filter((run) => run?.seeds) as RunSummary[]);
  if (pools.length === 0) return undefined;
  const { length } = seedsOf(pools[0]);
  return sentences(
    `Medians of ${plural(length, 'seed')}; brackets hold the least and the greatest.`,
    pools.some((pool) => seedsOf(pool).some(isSolved)) && `k/${length}: k seeds converged.`,
    pools.some((pool) => isSolved(pool) && !seedsOf(pool).every(isSolved)) &&
      'A seed that did not converge counts as the costliest, and lies beyond the range.',
  ).join(' ');
}

function paired([first, second]: Cell[]): Cell {
  return second ? [...first, { text: ' (' }, ...second, { text: ')' }] : first;
}

/** Whether a cell has the run's numbers rather than its status. */
export function showsNumbers(run: RunSummary | undefined, content: CellContent): boolean {
  return isSolved(run) || run?.usedBudget === true || (hasValue(run) && !isWork(cellMeasures(content)[0]));
}

/** Where some seeds converged, their count says that the others did not. */
export function isStarred(run: RunSummary | undefined, content: CellContent): boolean {
  return showsNumbers(run, content) && seedsOf(run!).some(hasFailed) && !seedsOf(run!).some(isSolved);
}

export function runCell(row: ComparedRow, column: number, content: CellContent): Cell {
  const run = row.runs[column];
  if (!run) return [{ text: 'not run' }];
  if (!showsNumbers(run, content)) return [statusPart(run), ...solvedSeeds(run), ...flags(row, column)];
  if (content === 'f' && run.residualNorm !== undefined)
    return [{ text: '‖F‖ = ' }, ...runCell(row, column, 'residualNorm')];
  const numbers = paired(cellMeasures(content).map((measure) => measureCell(row, column, measure)));
  return isStarred(run, content)
    ? [...numbers, ...flags(row, column, '*')]
    : [...numbers, ...solvedSeeds(run), ...flags(row, column)];
}

export interface Footer {
  /** Each has a cell for each method. */
  rows: { title: string; cells: Cell[] }[];
  /** Says which problems the totals cover. */
  note?: string;
}

function totalsNote(results: ExperimentResults, methods: number[], common: number): string {
  if (common === 0) return 'No problem was solved by every method, so there are no totals.';
  if (methods.length === 1) return `Totals are over the ${plural(common, 'problem')} that it solved.`;
  const baseline = results.plan.methods[methods[baselineColumn(results, methods)]].label;
  return `Totals are over the ${plural(common, 'problem')} that every method solved; the baseline is ${baseline}.`;
}

export function tableFooter(
  results: ExperimentResults,
  problems: number[],
  methods: number[],
  content: CellContent,
): Footer {
  const costs = cellMeasures(content).filter(isWork);
  const finished = finishedProblems(results, methods, problems);
  if (finished.length === 0) return { rows: [] };
  const { common, solved, sums } = totals(results, methods, finished, costs);
  const counts = solved.map((count): Cell => [{ text: `${count} of ${finished.length}` }]);
  const title = finished.length < problems.length ? 'Converged so far' : 'Converged';
  const rows =
    problems.length > 1 && (!results.fixedBudget || solved.some(Boolean)) ? [{ title, cells: counts }] : [];
  if (costs.length === 0 || (results.fixedBudget && common === 0)) return { rows };

  const compared = methods.length > 1;
  const baseline = sums[baselineColumn(results, methods)];
  const cells = (part: (sum: number, at: number) => CellPart): Cell[] =>
    sums.map((own) => paired(own.map((sum, at) => [part(sum, at)])));
  const total = cells((sum, at) => ({
    text: formatMeasure(sum, costs[at]),
    style: compared && sums.every((other) => sum <= other[at]) ? 'best' : undefined,
  }));
  const percent = cells((sum, at) => ({ text: formatPercent(sum, baseline[at]) }));
  if (common > 0 && problems.length > 1) rows.push({ title: `Total of ${common}`, cells: total });
  if (common > 0 && compared) rows.push({ title: '% of baseline', cells: percent });
  return {
    rows,
    note: problems.length > 1 || common === 0 ? totalsNote(results, methods, common) : undefined,
  };
}
