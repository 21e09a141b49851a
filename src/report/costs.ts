/** What methods are compared by. */
import type { ExperimentPlan, ExperimentResults, RunSummary } from '../experiment/api/results';
import { kindsOf } from './shown-value';

/** The costs that a trace records at each iteration. */
export const TRACE_COSTS = ['iterations', 'evaluations', 'seconds'] as const;
/** `epochs` is the name of evaluations on a problem with samples. */
export type TraceCost = (typeof TRACE_COSTS)[number] | 'epochs';

export const COSTS = ['iterations', 'evaluations', 'values', 'gradients', 'seconds'] as const;

/** A `report`, by its name. `:highest` or `:lowest` may follow, to say which is best. */
export type Reported = `report:${string}`;
export type Work = (typeof COSTS)[number] | 'epochs';
export const ALL_COSTS = [...COSTS, 'epochs', 'f', 'residualNorm'] as const;
export type Cost = (typeof ALL_COSTS)[number] | Reported;
type BestEnd = 'highest' | 'lowest';

export function isReported(name: string): name is Reported {
  return /^report:[^:]+(:highest|:lowest)?$/.test(name);
}

export function isWork(name: string): name is Work {
  return name === 'epochs' || COSTS.some((each) => each === name);
}

/** `residualNorm` is the name of f for equations. */
export function isFinalF(cost: Cost): cost is 'f' | 'residualNorm' {
  return cost === 'f' || cost === 'residualNorm';
}

export function isTraceCost(cost: Cost): cost is TraceCost {
  return cost === 'epochs' || TRACE_COSTS.some((each) => each === cost);
}

export function hasEpochs({ problems }: ExperimentPlan, among?: number[]): boolean {
  return (among?.map((problem) => problems[problem]) ?? problems).every(({ epochs }) => epochs);
}

/** Evaluations are called epochs where all the problems have samples, and f is ‖F‖ where all are equations. */
export function inUnits<T extends string>(
  plan: ExperimentPlan,
  cost: T,
  among?: number[],
): T | 'epochs' | 'residualNorm' {
  if (cost === 'f' && !kindsOf(plan, among).optima) return 'residualNorm';
  return cost === 'evaluations' && hasEpochs(plan, among) ? 'epochs' : cost;
}

export function reportName(name: Reported): string {
  return name.split(':')[1];
}

const BETTER_HIGH = /(^|[_.])(acc|accuracy|auc|f1|psnr|r2|recall|reward|snr|ssim)$/i;

/** Which end of a report is best, if the user or its name says so. */
export function bestEnd(name: Reported): BestEnd | undefined {
  return (
    (name.split(':')[2] as BestEnd | undefined) ??
    (BETTER_HIGH.test(reportName(name)) ? 'highest' : undefined)
  );
}

/** The cost times this is least for the best run. `sign` is the problem's. */
export function signOf(cost: Cost, sign: number): number {
  return cost === 'f' ? sign : isReported(cost) && bestEnd(cost) === 'highest' ? -1 : 1;
}

/** Whether runs are compared by the value that they ended with, converged or not, rather than by the cost of converging. */
export function isByValue({ fixedBudget }: Pick<ExperimentResults, 'fixedBudget'>, cost: Cost): boolean {
  return isFinalF(cost) || (isReported(cost) && (fixedBudget ?? bestEnd(cost) !== undefined));
}

export function reportedValue<T>(reports: Record<string, T> | undefined, name: Reported): T | undefined {
  return reports && Object.hasOwn(reports, reportName(name)) ? reports[reportName(name)] : undefined;
}

/** The names of the reports that any of these runs has. */
export function reportsOf({ runs }: Pick<ExperimentResults, 'runs'>): Reported[] {
  const names = new Set<string>();
  for (const run of runs) if (run?.reports) for (const name of Object.keys(run.reports)) names.add(name);
  return [...names].map((name): Reported => `report:${name}`);
}

/** NaN for a report that the run lacks. For equations, f stands for ‖F‖. */
export function costOf(run: RunSummary, cost: Cost): number {
  if (isReported(cost)) return reportedValue(run.reports, cost) ?? NaN;
  if (isFinalF(cost)) return run.residualNorm ?? run.f;
  return cost === 'values'
    ? run.evaluations - (run.products ?? 0)
    : run[cost === 'epochs' ? 'evaluations' : cost];
}

export function costName(cost: Cost): string {
  if (isReported(cost)) return reportName(cost);
  if (cost === 'residualNorm') return '‖F‖';
  return cost === 'seconds' ? 'time' : cost === 'values' ? 'values of f' : cost;
}

export function costTitle(cost: Cost): string {
  const name = costName(cost);
  return isWork(cost) ? name[0].toUpperCase() + name.slice(1) : name;
}

/** As in `a higher accuracy`, or with `isBetter` false, `a worse f`. */
export function valuePhrase(cost: Cost, isBetter = true): string {
  if (!isReported(cost)) return `a ${isBetter ? 'better' : 'worse'} ${costName(cost)}`;
  return `a ${isBetter === (bestEnd(cost) === 'highest') ? 'higher' : 'lower'} ${costName(cost)}`;
}
