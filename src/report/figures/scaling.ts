/** Cost against the size of a problem, or against another of its parameters. */
import { cached } from '../../data/cached';
import type { ExperimentPlan, ProblemInfo } from '../../experiment/api/results';
import { costOf, inUnits, isByValue, type Cost } from '../costs';
import { finishedProblems, hasValue, isSolved, machineWarning, problemRuns } from '../runs';
import { mean, slope } from '../statistics';
import { plural, sentences } from '../wording';
import { costAxis } from './curve-axes';
import type { Figure, ChartPoint, ChartSeries } from './figure';
import { fitRange } from './scales';
import { seriesIdentity, type FigureSubject } from './subject';
import { parameterAxis } from './sweep';

/** Problems that differ in one parameter. */
export interface ProblemSweep {
  parameter: string;
  /** Each holds the problems of one function, by rising value. All are equally long. */
  families: number[][];
}

function valueOf(problem: ProblemInfo, parameter: string): number {
  return parameter === 'n' ? problem.n : problem.parameters[parameter];
}

function familiesBy({ problems }: ExperimentPlan, parameter: string, sizing: Set<string>): number[][] {
  const found = new Map<string, Map<number, number>>();
  problems.forEach((problem, at) => {
    const value = valueOf(problem, parameter);
    if (!Number.isFinite(value)) return;
    const rest = Object.entries(problem.parameters).filter(
      ([name]) => name !== parameter && !(parameter === 'n' && sizing.has(`${problem.name} ${name}`)),
    );
    const key = [
      problem.name,
      problem.start,
      problem.noiseLabel,
      problem.seed,
      parameter === 'n' ? '' : problem.n,
      rest,
    ].join(' ');
    found.set(key, (found.get(key) ?? new Map<number, number>()).set(value, at));
  });
  const longest = [...found.values()].reduce((most, { size }) => Math.max(most, size), 2);
  return [...found.values()]
    .filter(({ size }) => size === longest)
    .map((family) => [...family].sort(([a], [b]) => a - b).map(([, at]) => at));
}

/** The parameters, as `function name`, whose value decides n, like the side of a grid. */
function sizingParameters({ problems }: ExperimentPlan): Set<string> {
  const sizes = new Map<string, Map<number, number>>();
  const others = new Set<string>();
  for (const { name, n, parameters } of problems) {
    for (const [parameter, value] of Object.entries(parameters)) {
      const key = `${name} ${parameter}`;
      const seen = sizes.get(key) ?? new Map<number, number>();
      if ((seen.get(value) ?? n) !== n) others.add(key);
      sizes.set(key, seen.set(value, n));
    }
  }
  return new Set([...sizes.keys()].filter((key) => !others.has(key)));
}

const known = new WeakMap<ExperimentPlan, ProblemSweep[]>();

/** The parameters that the problems vary in, with n first; with `among`, in the families that lie within those. */
export function problemSweeps(plan: ExperimentPlan, among?: number[]): ProblemSweep[] {
  const all = cached(known, plan, () => {
    const sizing = sizingParameters(plan);
    const names = new Set(['n', ...plan.problems.flatMap(({ parameters }) => Object.keys(parameters))]);
    return [...names].map((parameter) => ({ parameter, families: familiesBy(plan, parameter, sizing) }));
  });
  const wanted = among && new Set(among);
  const isWanted = (family: number[]): boolean => !wanted || family.every((problem) => wanted.has(problem));
  return all
    .map((sweep) => ({ ...sweep, families: sweep.families.filter(isWanted) }))
    .filter(({ families }) => families.length > 0);
}

function centre(values: number[]): number {
  if (values.every((value) => value === values[0])) return values[0];
  return values.every((value) => value > 0) ? Math.exp(mean(values.map(Math.log))) : mean(values);
}

export interface ScalingChart {
  figure: Figure;
  /** For each method on show: the power of the parameter by which its cost grows, or NaN. */
  slopes: number[];
}

/** Keeps the values at which every method has finished, in the families that have the most such values. */
function finishedFamilies({ results, methods }: FigureSubject, families: number[][]): number[][] {
  const finished = new Set(finishedProblems(results, methods, families.flat()));
  const places = families.map((family) => [...family.keys()].filter((at) => finished.has(family[at])));
  const most = places.reduce((a, b) => (b.length > a.length ? b : a));
  return families
    .map((family) => most.map((at) => family[at]))
    .filter((family) => family.every((problem) => finished.has(problem)));
}

export function scaling(subject: FigureSubject, sweep: ProblemSweep, wanted: Cost): ScalingChart {
  const { results, methods } = subject;
  const { plan } = results;
  const { parameter } = sweep;
  const cost = inUnits(plan, wanted);
  const byValue = isByValue(results, cost);
  const families = finishedFamilies(subject, sweep.families);
  const spent = (problem: number, method: number): number => {
    const [run] = problemRuns(results, problem, [method]);
    return (byValue ? hasValue : isSolved)(run) ? costOf(run!, cost) * costAxis(cost).factor : NaN;
  };
  const complete = (family: number[], method: number): boolean =>
    family.every((problem) => spent(problem, method) > 0);
  const common = families.filter((family) => methods.every((method) => complete(family, method)));
  const curves = methods.map((method) => {
    // A mean over other functions at each size would bend the curve.
    const own =
      common.length > 0
        ? common
        : families.filter((family) => families.length === 1 || complete(family, method));
    const at = (position: number): ChartPoint => [
      centre(own.map((family) => valueOf(plan.problems[family[position]], parameter))),
      centre(own.map((family) => spent(family[position], method))),
    ];
    return (own[0] ?? []).map((_, position) => at(position)).filter(([, y]) => y > 0);
  });
  const values = sweep.families.flat().map((problem) => valueOf(plan.problems[problem], parameter));
  const x = parameterAxis(parameter, values);
  if (parameter === 'n') Object.assign(x, { scale: 'log', range: fitRange('log', values, 0.05) });
  const slopes = curves.map((points) =>
    x.scale === 'log' && points.length > 1
      ? slope(points.map((point) => point.map(Math.log) as ChartPoint))
      : NaN,
  );
  const series = methods.map((method, at): ChartSeries => {
    const { label, style } = seriesIdentity(subject, method);
    const named = Number.isNaN(slopes[at]) ? label : `${label}, slope ${slopes[at].toFixed(2)}`;
    return { label: named, style, shape: 'path', points: curves[at] };
  });
  const notes = sentences(
    results.runs.some((run) => run?.seeds) && 'Each problem has the median of its seeds.',
    families.length === 1
      ? `Only ${byValue ? 'positive values' : 'runs that converged'} are shown.`
      : common.length > 0
        ? `The geometric mean over the ${plural(common.length, 'problem')}${common.length < families.length ? `, of ${families.length},` : ''} ${byValue ? 'on which every method has a positive value' : 'that every method solved'} at every ${parameter}.`
        : `Each curve is the geometric mean over the problems ${byValue ? 'on which its method has a positive value' : 'that its method solved'} at every ${parameter}, so their heights cannot be compared.`,
    cost === 'seconds' && machineWarning(results),
  );
  const figure: Figure = {
    title: `${costAxis(cost).title} against ${parameter} in ${plan.name}`,
    x,
    y: {
      title: costAxis(cost).title,
      scale: 'log',
      range: fitRange(
        'log',
        curves.flat().map(([, y]) => y),
        0.06,
      ),
    },
    series,
    notes,
  };
  return { figure, slopes };
}
