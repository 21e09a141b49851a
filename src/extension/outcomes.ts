/** What lenses, inlay hints and the status bar say about results. */
import {
  runIndex,
  type ExperimentResults,
  type ProblemInfo,
  type RunSummary,
  type VariableLayout,
} from '../experiment/results';
import { formatObjective, formatValue } from '../report/numbers';
import { isFinished, isSolved, statusName } from '../report/runs';

export interface BestRun {
  experiment: string;
  index: number;
  problem: ProblemInfo;
  method: string;
  run: RunSummary;
}

/** For each objective declared in `file`, its best run over methods and starts, at the first arguments used. */
export function bestRuns(experiments: ExperimentResults[], file: string): Map<string, BestRun> {
  const best = new Map<string, BestRun>();
  for (const { plan, runs } of experiments) {
    plan.problems.forEach((problem, row) => {
      if (problem.span.file !== file) return;
      const first = best.get(problem.name)?.problem;
      if (first && !sameArguments(first, problem)) return;
      plan.methods.forEach(({ label }, column) => {
        const index = runIndex(plan, row, column);
        const run = runs[index];
        const rival = best.get(problem.name)?.run;
        if (!isFinished(run) || (rival && !isBetter(run, rival, problem.sign))) return;
        best.set(problem.name, { experiment: plan.name, index, problem, method: label, run });
      });
    });
  }
  return best;
}

function sameArguments(a: ProblemInfo, b: ProblemInfo): boolean {
  return a.n === b.n && Object.entries(a.parameters).every(([name, value]) => b.parameters[name] === value);
}

function isBetter(run: RunSummary, rival: RunSummary, sign: number): boolean {
  if (isSolved(run) !== isSolved(rival)) return isSolved(run);
  return sign * run.f < sign * rival.f || (Number.isNaN(rival.f) && !Number.isNaN(run.f));
}

export function describeBestRun({ problem, method, run }: BestRun): string {
  const value = Number.isNaN(run.f) ? '' : `f = ${formatObjective(run.f)}, `;
  const subject = problem.label === problem.name ? '' : ` on ${problem.label}`;
  return `${value}${statusName(run.status)} (${method}${subject})`;
}

export interface Tally {
  total: number;
  finished: number;
  converged: number;
}

export function tally(experiments: ExperimentResults[]): Tally {
  const runs = experiments.flatMap((experiment) => experiment.runs);
  return {
    total: runs.length,
    finished: runs.filter(isFinished).length,
    converged: runs.filter(isSolved).length,
  };
}

export function describeTally({ total, finished, converged }: Tally): string {
  if (finished === 0) return `${total} not run`;
  const rest = finished < total ? `, ${total - finished} not run` : '';
  return `${converged} of ${finished} converged${rest}`;
}

const ELEMENTS_SHOWN = 4;

/** `x` may be only the start of the solution; a variable that lies beyond it has no description. */
export function describeVariable({ offset, length, axes }: VariableLayout, x: number[]): string | undefined {
  const shown = x.slice(offset, offset + Math.min(length, ELEMENTS_SHOWN)).map((value) => formatValue(value));
  if (shown.length === 0) return undefined;
  if (axes.length === 0) return shown[0];
  return `[${shown.join(', ')}${shown.length < length ? ', …' : ''}]`;
}
