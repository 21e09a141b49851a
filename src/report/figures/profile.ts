import { runIndex, type ProblemInfo } from '../../experiment/api/results';
import { costName, costOf, inUnits, isReported, isTraceCost, type Cost } from '../costs';
import { escapeLatex } from '../latex-text';
import { TOLERANCES, type Milestones } from '../milestones';
import { extent, thin } from '../numbers';
import { dataProfile, performanceProfile, shareAt, type Distribution } from '../profiles';
import {
  allProblems,
  finishedProblems,
  isSolved,
  isWellTimed,
  machineWarning,
  noiseLevels,
  problemRuns,
  repetitions,
} from '../runs';
import { kindsOf } from '../shown-value';
import { plural, sentences } from '../wording';
import { costAxis } from './curve-axes';
import type { ChartAxis, Figure, ChartPoint, AxisRange } from './figure';
import { seriesIdentity, type FigureSubject } from './subject';

/** More corners than this cannot be told apart, and overflow TeX's memory. */
const CORNERS = 1000;

export interface ProfileSubject extends FigureSubject {
  /** By default all of them. */
  problems?: number[];
}

export interface ProfileOptions {
  cost: Cost;
  /** The horizontal axis is logarithmic, as by default. */
  log?: boolean;
  /** A data profile counts the budget in units of n + 1, as Moré and Wild do. */
  perDimension?: boolean;
  /** Moré and Wild's convergence test. Without it, a problem is solved when the run converged. */
  test?: { tolerance: number; milestones: (Milestones | undefined)[] };
}

/** What a run had spent when it solved its problem; infinite if it never did. */
function spentBy({ results }: FigureSubject, index: number, { cost, test }: ProfileOptions): number {
  if (test && isTraceCost(cost)) {
    const milestone = test.milestones[index]?.[TOLERANCES.indexOf(test.tolerance)];
    return milestone?.[cost === 'epochs' ? 'evaluations' : cost] ?? Infinity;
  }
  const value = isSolved(results.runs[index]) ? costOf(results.runs[index]!, cost) : NaN;
  return value >= 0 ? value : Infinity;
}

/** For each problem on which every method has finished, the cost of each run in that problem's unit. */
function costTable(
  subject: ProfileSubject,
  options: ProfileOptions,
  unitOf: (problem: ProblemInfo) => number = () => 1,
): number[][] {
  const { results, methods } = subject;
  const { plan } = results;
  return finishedProblems(results, methods, subject.problems).map((problem) =>
    methods.map(
      (method) => spentBy(subject, runIndex(plan, problem, method), options) / unitOf(plan.problems[problem]),
    ),
  );
}

function profileNotes(subject: ProfileSubject, { cost, test }: ProfileOptions): string[] {
  const { plan, runs } = subject.results;
  const { equations, optima } = kindsOf(plan, subject.problems);
  const fallen =
    test && isTraceCost(cost) && `has fallen to ${test.tolerance.toExponential()} of its first value`;
  const levels = [...noiseLevels(plan, subject.problems).keys()];
  const seeds = repetitions(plan, subject.problems ?? allProblems(plan))[0]?.length;
  return sentences(
    levels.length > 0 && (levels.length > 1 ? 'Over all noise levels.' : `With ${levels[0]}.`),
    seeds > 1 && `Each of ${seeds} seeds is an equal share of its problem.`,
    cost === 'seconds' && machineWarning(subject.results),
    cost === 'seconds' && timingNote(subject),
    isReported(cost) &&
      'The lowest counts as the best, and a value that is negative or missing as a failure.',
    runs.some((run) => run?.status === 'skipped') && 'A run that was skipped counts as not solved.',
    fallen && optima && `Solved means that f − f* ${fallen}, where f* is the best value reached.`,
    fallen && equations && `Equations are solved when ‖F‖ ${fallen}.`,
  );
}

function timingNote({ results, methods }: FigureSubject): string | undefined {
  const runs = allProblems(results.plan).flatMap((problem) => problemRuns(results, problem, methods));
  const rough = runs.filter((run) => isSolved(run) && !isWellTimed(run!)).length;
  return rough > 0 ? `${plural(rough, 'short run')} had no repeats, so these times are rough.` : undefined;
}

function thresholds(profiles: Distribution[]): AxisRange | undefined {
  return extent(profiles.flatMap((profile) => profile.map(({ threshold }) => threshold || NaN)));
}

function stepFigure(
  subject: ProfileSubject,
  options: ProfileOptions,
  problems: number,
  profiles: Distribution[],
  x: ChartAxis,
): Omit<Figure, 'title' | 'y'> {
  const [low, high] = x.range;
  const series = subject.methods.map((method, at) => {
    const corners = profiles[at].filter(({ threshold }) => threshold > low);
    const points: ChartPoint[] = [
      [low, shareAt(profiles[at], low)],
      ...thin(corners, CORNERS).map(({ threshold, share }): ChartPoint => [threshold, share]),
      [high, shareAt(profiles[at], high)],
    ];
    return { ...seriesIdentity(subject, method), shape: 'steps' as const, points };
  });
  return { x, series: problems > 0 ? series : [], notes: profileNotes(subject, options) };
}

const SHARE_AXIS = { scale: 'linear', range: [-0.02, 1.02] } satisfies Partial<ChartAxis>;

export function performanceFigure(subject: ProfileSubject, options: ProfileOptions): Figure {
  const { plan } = subject.results;
  const { log = true } = options;
  const name = costName(inUnits(plan, options.cost, subject.problems));
  const costs = costTable(subject, options);
  const profiles = subject.methods.map((_, column) => performanceProfile(costs, column));
  const worst = Math.max(2, thresholds(profiles)?.[1] ?? 1);
  const x: ChartAxis = {
    title: `τ, ratio to the best in ${name}`,
    tex: `$\\tau$, ratio to the best in ${escapeLatex(name)}`,
    scale: log ? 'log2' : 'linear',
    range: [1, log ? worst ** 1.05 : worst * 1.05],
  };
  return {
    ...stepFigure(subject, options, costs.length, profiles, x),
    title: `Performance profile of ${plan.name} by ${name}`,
    y: { ...SHARE_AXIS, title: 'ρ(τ), share of problems', tex: '$\\rho(\\tau)$, share of problems' },
  };
}

export function dataFigure(subject: ProfileSubject, options: ProfileOptions): Figure {
  const { plan } = subject.results;
  const { perDimension, log = true } = options;
  const cost = inUnits(plan, options.cost, subject.problems);
  const { title, factor } = costAxis(cost);
  const costs = costTable(subject, options, ({ n }) => (perDimension ? n + 1 : 1) / factor);
  const profiles = subject.methods.map((_, column) => dataProfile(costs, column));
  const [low, high] = thresholds(profiles) ?? [1, 10];
  const x: ChartAxis = {
    title: title + (perDimension ? ' / (n + 1)' : ''),
    scale: log ? 'log' : 'linear',
    range: log ? [low / 1.3, high * 1.3] : [0, high * 1.03],
  };
  return {
    ...stepFigure(subject, options, costs.length, profiles, x),
    title: `Data profile of ${plan.name} by ${costName(cost)}`,
    y: { ...SHARE_AXIS, title: 'Share of problems solved' },
  };
}
