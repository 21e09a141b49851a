/** `infeasible` and `unbounded` are claims about the problem. They are made here, on evidence, whatever the method. */
import { once } from '../../compiler/execute/once';
import type { Problem } from '../../compiler/problem';
import { OutOfMemory, type Vector } from '../../wasm/arena';
import { Lagrangian } from '../problem/lagrangian';
import { sizesAt } from '../problem/sizes';
import { endPoint } from '../run/outcome';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { type FoundConflict, findConflict } from './conflict';
import { describeConflict, conflictOf } from './conflict-set';
import { fallsWithoutEnd } from './endless-fall';
import { LeastViolation } from './least-violation';

/** A gradient that has grown by this factor may be that of a pole on a bound. */
const POLE = 1e50;

const NO_FEASIBLE_POINT: End = {
  status: 'stalled',
  cause:
    'No feasible point was found, but nothing shows that the constraints conflict: try another start or another method.',
};
const NO_ENDLESS_FALL: End = {
  status: 'stalled',
  cause:
    'The objective went very far, but was not seen to go on without end at feasible points: rescale or bound the problem, or try another start.',
};

/** The end of a run as the evidence has it. A solver's own `infeasible` or `unbounded` is only a suspicion. Nothing is counted. */
export function withEvidence(run: Run, end: End): End {
  const unproven =
    end.status === 'infeasible' ? NO_FEASIBLE_POINT : end.status === 'unbounded' ? NO_ENDLESS_FALL : end;
  if (!['converged', 'stalled', 'iteration_limit', 'evaluation_limit'].includes(unproven.status)) return end;
  // From here on, only Stop and the time limit interrupt.
  run.interruption = undefined;
  try {
    const claim = run.evaluations > 0 ? claimOf(run, end) : undefined;
    return run.interruption ?? claim ?? unproven;
  } catch (error) {
    if (error instanceof OutOfMemory) return unproven;
    throw error;
  }
}

function claimOf(run: Run, end: End): End | undefined {
  const { status } = end;
  const problem = run.truth?.problem ?? run.source;
  const { constraints, outside, project } = problem;
  const isAtLimit = status.endsWith('_limit');
  if (!constraints && isAtLimit) return undefined;
  const point = endPoint(run, end);
  const { f, gMax, violation } = run.shown(point);
  // A logarithm has a small gradient far out, but one that is not small beside its fall.
  const isSloping =
    gMax * run.space.maxAbs(point.x) > 1e-4 * Math.abs(run.f0 - f) ||
    run.suggestsDivergence(f) ||
    run.space.maxAbs(point.g) > POLE * run.g0;
  const mayFall =
    status === 'unbounded' || (isSloping && !outside && (!run.stopTest || status === 'stalled'));
  const mayConflict = constraints !== undefined && status !== 'converged' && !(violation === 0 && !mayFall);
  if (!mayFall && !mayConflict) return undefined;

  const [x, start] = [point.x, run.start].map((vector) => run.space.view(vector).slice());
  const solver = once(() => violationSolver(run, problem, x));
  const restore = (at: Vector): boolean => {
    if (project && !constraints) run.proximal.project(at, at);
    return !constraints || restores(solver(), at);
  };
  const isInfinite = end.isCertain === true && status === 'unbounded' && !constraints && !(violation > 0);
  // Another program is not called at points that the user did not ask for.
  const falls =
    mayFall && (isInfinite || outside !== undefined || fallsWithoutEnd(problem, run.space, x, restore));
  // Far along an infeasible ray, rounding hides the violation.
  const found =
    (falls || mayConflict) &&
    constraints &&
    solver() &&
    findConflict(solver()!, falls ? [start] : [x, start], isAtLimit);
  if (found) return infeasibleEnd(solver()!, found);
  return falls ? (status === 'unbounded' ? end : { status: 'unbounded' }) : undefined;
}

function violationSolver(run: Run, problem: Problem, x: Float64Array): LeastViolation | undefined {
  const { space } = run;
  const first = sizesAt(problem, space, space.view(run.start).slice());
  const unknowns = sizesAt(problem, space, x, first).unknowns.map((size, j) =>
    Math.min(size, first.unknowns[j]),
  );
  return LeastViolation.of(new Lagrangian(problem, space), unknowns, run);
}

function restores(solver: LeastViolation | undefined, x: Vector): boolean {
  if (!solver) return false;
  const view = solver.at.lagrangian.space.view(x);
  const finding = solver.search(solver.at.all, view);
  view.set(solver.at.x);
  return finding === 'feasible';
}

function infeasibleEnd({ at }: LeastViolation, found: FoundConflict): End {
  const conflict = conflictOf(at.lagrangian, found);
  return { status: 'infeasible', cause: describeConflict(conflict), conflict };
}
