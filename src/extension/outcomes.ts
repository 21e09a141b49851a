/** What lenses, inlay hints and the status bar say about results. */
import { sum } from 'd3-array';
import { shorten } from '../data/shorten';
import type { RunScope } from '../experiment/api/engine';
import {
  runIndex,
  type ActiveConstraint,
  type Conflict,
  type ConflictMember,
  type ExperimentPlan,
  type ExperimentResults,
  type ProblemInfo,
  type RunSummary,
  type VariableLayout,
} from '../experiment/api/results';
import { hasNames, indicesOf } from '../language/element-name';
import { withBudget } from '../report/budget';
import { formatObjective, formatValue } from '../report/numbers';
import { isBetter, isFinished, isSolved, showsMultipliers, statusName } from '../report/runs';
import { shownValue } from '../report/shown-value';
import { isViolated } from '../report/tables/solution';
import { bestOfSeeds, plural } from '../report/wording';

export function isWhole({ experiment, objective }: RunScope): boolean {
  return experiment === undefined && objective === undefined;
}

/** The scope that runs a plan. The Solve button makes an experiment with the name and span of its objective. */
export function scopeOf({ name, span, problems }: ExperimentPlan): RunScope {
  const [first] = problems;
  const isSolve =
    problems.length === 1 &&
    first.name === name &&
    first.span.file === span.file &&
    first.span.start === span.start;
  return isSolve ? { objective: name } : { experiment: name };
}

export interface BestRun {
  experiment: string;
  index: number;
  problem: ProblemInfo;
  method: string;
  run: RunSummary;
  seeds?: number;
}

/** For each objective declared in `file`, its best run over methods, starts and seeds, at the first arguments used. */
export function bestRuns(experiments: ExperimentResults[], file: string): Map<string, BestRun> {
  const best = new Map<string, BestRun>();
  for (const { plan, runs } of experiments.map(withBudget)) {
    plan.problems.forEach((problem, row) => {
      if (problem.span.file !== file) return;
      const first = best.get(problem.name)?.problem;
      if (first && !sameArguments(first, problem)) return;
      plan.methods.forEach(({ label }, column) => {
        const index = runIndex(plan, row, column);
        const run = runs[index];
        const rival = best.get(problem.name)?.run;
        if (!isFinished(run) || run.status === 'skipped' || (rival && !isBetter(run, rival, problem.sign)))
          return;
        best.set(problem.name, {
          experiment: plan.name,
          index,
          problem,
          method: label,
          run,
          seeds: plan.seeds,
        });
      });
    });
  }
  return best;
}

function sameArguments(a: ProblemInfo, b: ProblemInfo): boolean {
  return a.n === b.n && Object.entries(a.parameters).every(([name, value]) => b.parameters[name] === value);
}

/** The norm of the residuals of equations, or how many unknowns a penalty has made 0. */
export function describeGoal({ problem, run: { residualNorm, zeros } }: BestRun): string | undefined {
  if (residualNorm !== undefined) return `‖F‖ = ${formatValue(residualNorm, 3)}`;
  return zeros ? `${zeros} of ${plural(problem.n, 'unknown')} ${zeros === 1 ? 'is' : 'are'} 0` : undefined;
}

export function describeBestRun({ problem, method, run, seeds }: BestRun): string {
  const shown = shownValue(problem);
  const value = Number.isNaN(run.f) ? '' : `${shown.name} = ${formatObjective(shown.of(run.f))}, `;
  const subject = problem.label === problem.name ? '' : ` on ${problem.label}${bestOfSeeds(seeds)}`;
  return `${value}${statusName(run)} (${method}${subject})`;
}

export interface RunCounts {
  total: number;
  finished: number;
  converged: number;
  /** They ended at their limit by design. */
  usedBudget: number;
  /** The method does not apply to the problem. These are not among the finished. */
  skipped: number;
}

export function countRuns(experiments: ExperimentResults[]): RunCounts {
  const runs = experiments.flatMap((experiment) => withBudget(experiment).runs);
  const skipped = runs.filter((run) => run?.status === 'skipped').length;
  return {
    total: runs.length,
    skipped,
    finished: runs.filter((run) => isFinished(run) && run.status !== 'skipped').length,
    converged: runs.filter(isSolved).length,
    usedBudget: runs.filter((run) => run?.usedBudget).length,
  };
}

export function describeCounts({ total, finished, converged, usedBudget, skipped }: RunCounts): string {
  const notRun = total - finished - skipped;
  const parts = [
    usedBudget > 0 && `${usedBudget} of ${finished} used the budget`,
    usedBudget > 0
      ? converged > 0 && `${converged} converged`
      : finished > 0 && `${converged} of ${finished} converged`,
    skipped > 0 && `${skipped} skipped`,
    (notRun > 0 || total === 0) && `${notRun} not run`,
  ];
  return parts.filter(Boolean).join(', ');
}

/** The bounds or constraints of one `subject to` that are active or violated. `complete`: none was left off the list. */
export function describeActive(run: RunSummary, members: ActiveConstraint[], complete: boolean): string {
  const violation = Math.max(...members.map((member) => member.violation));
  if (members.some((member) => isViolated(run, member))) return `violated by ${formatValue(violation, 3)}`;
  const multipliers = members.map(({ multiplier }) => multiplier);
  const [least, most] = [Math.min(...multipliers), Math.max(...multipliers)].map((value) =>
    formatValue(value, 4),
  );
  const size = !showsMultipliers(run)
    ? ''
    : least === most
      ? `, λ = ${least}`
      : `, λ from ${least} to ${most}`;
  if (members.length > 1) return `${complete ? '' : 'at least '}${members.length} active${size}`;
  return `${members[0].kind === 'bound' ? `${members[0].label} is ` : ''}active${size}`;
}

const LINES_SHOWN = 5;

/** The members of a conflict that stand on one line. */
export function describeConflicting({ isProof, listed }: Conflict, members: ConflictMember[]): string {
  const [{ kind, label, span }] = members;
  const count = sum(members, (member) => member.count);
  const others = listed.flatMap((other) =>
    other.span?.file === span?.file && other.span?.line !== span?.line ? other.span!.line : [],
  );
  const lines = [...new Set(others)];
  // A row of a family is named by its indices.
  const subject =
    count > 1
      ? `${count} of these `
      : kind === 'bound'
        ? `${label} `
        : label.replace(/^.*?(?: (at .*))?$/, '$1 ').trimStart();
  if (lines.length === 0 && count === 1) return `${subject}${isProof ? 'cannot hold' : 'could not be met'}`;
  const rest = `line${lines.length > 1 ? 's' : ''} ${lines.slice(0, LINES_SHOWN).join(', ')}${lines.length > LINES_SHOWN ? ', …' : ''}`;
  return `${subject}conflict${count > 1 ? '' : 's'}${lines.length > 0 ? ` with ${rest}` : ''}`;
}

const ELEMENTS_SHOWN = 4;
const NAME_SHOWN = 20;

/** `x` may be only the start of the solution; a variable that lies beyond it has no description. */
export function describeVariable(
  { offset, length, axes }: VariableLayout,
  x: (number | undefined)[],
): string | undefined {
  const shown = x
    .slice(offset, offset + Math.min(length, ELEMENTS_SHOWN))
    .map((value) => (value === undefined ? 'no rows' : formatValue(value)));
  if (shown.length === 0) return undefined;
  if (axes.length === 0) return shown[0];
  const more = shown.length < length ? ', …' : '';
  if (!hasNames(axes)) return `[${shown.join(', ')}${more}]`;
  const nameAt = (at: number): string =>
    indicesOf(axes, at)
      .map((index) => shorten(`${index}`, NAME_SHOWN))
      .join('/');
  return shown.map((value, at) => `${nameAt(at)}: ${value}`).join(', ') + more;
}
