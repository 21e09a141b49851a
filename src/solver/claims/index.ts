/** `infeasible` and `unbounded` are claims about the problem. They are made here, on evidence, whatever the method. */
import { once } from '../../compiler/execute/once';
import type { Problem } from '../../compiler/problem';
import { OutOfMemory, type Vector } from '../../wasm/arena';
import { FEASIBILITY_TOLERANCE, intervalsOf } from '../bounds/intervals';
import { endPoint } from '../run/outcome';
import type { Point } from '../run/point';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { conflictOf, describeConflict } from './conflict';
import { EVIDENCE, SUSPICION } from './constants';
import { firstConflict } from './deletion-filter';
import { fallsWithoutEnd } from './endless-fall';
import { LeastViolation } from './least-violation';

/** What becomes of a solver's own suspicion without evidence. */
const UNPROVEN: Partial<Record<End['status'], End>> = {
  infeasible: {
    status: 'stalled',
    cause:
      'No feasible point was found, but nothing shows that the constraints conflict: try another start or another method.',
  },
  unbounded: {
    status: 'stalled',
    cause:
      'The objective went very far, but was not seen to go on without end at feasible points: rescale it, or try another start.',
  },
};

/** The end of a run as the evidence has it. Nothing here counts as an evaluation. */
export function withEvidence(run: Run, end: End): End {
  const unproven = UNPROVEN[end.status] ?? end;
  const limits = (run.source.constraints ?? run.source.bounds) ? ['iteration_limit', 'evaluation_limit'] : [];
  const ends = ['converged', 'stalled', ...limits];
  if (!ends.includes(unproven.status) || run.evaluations === 0) return end;
  // From here on, only Stop and the time limit interrupt.
  run.interruption = undefined;
  try {
    const claim = claimOf(run, run.truth?.problem ?? run.source, end);
    return run.interruption ?? claim ?? unproven;
  } catch (error) {
    if (error instanceof OutOfMemory) return unproven;
    throw error;
  }
}

/** Whether a solver that has found no feasible point may give up, since there is evidence of a conflict. */
export function hasConflict(run: Run, needsProof: boolean): boolean {
  const { space, source, clock } = run;
  const starts = [run.x, run.start].map((x) => space.view(x).slice());
  return clock.exclude(() =>
    space.arena.scoped(() => {
      const solver = LeastViolation.of(run, source, starts);
      return solver !== undefined && firstConflict(solver, starts, needsProof) !== undefined;
    }),
  );
}

/** The end of a run that may stop where it is, since there is evidence that the problem is unbounded. */
export function unboundedClaim(run: Run, end: End): End | undefined {
  const problem = run.truth?.problem ?? run.source;
  const point = run.shown(endPoint(run, end));
  if (!run.clock.exclude(() => isUnbounded(run, problem, end, point))) return undefined;
  return end.status === 'unbounded'
    ? end
    : { status: 'unbounded', cause: ' and kept on at points far beyond' };
}

function claimOf(run: Run, problem: Problem, end: End): End | undefined {
  const { status } = end;
  const unbounded = unboundedClaim(run, end);
  const point = run.shown(endPoint(run, end));
  const { f, violation } = point;
  // Far along an infeasible ray, rounding hides the violation.
  const isFar = unbounded !== undefined || status === 'unbounded' || run.suggestsDivergence(f);
  if (problem.constraints && (isFar || (violation !== 0 && status !== 'converged'))) {
    const starts = [...(isFar ? [] : [point.x]), run.start].map((x) => run.space.view(x).slice());
    const needsProof = status.endsWith('_limit') && run.k < SUSPICION.longRun;
    const conflict = conflictOf(run, problem, starts, needsProof);
    if (conflict) return { status: 'infeasible', cause: describeConflict(conflict), conflict };
  }
  return unbounded;
}

function isUnbounded(run: Run, problem: Problem, { status, isCertain }: End, point: Point): boolean {
  const { constraints, outside, project } = problem;
  const { space } = run;
  // Another program is not called at points that the user did not ask for. An infinite f is evidence enough.
  if (status === 'unbounded' && (isCertain ?? outside) && !constraints) return !(point.violation > 0);
  const isOpen = !outside && (status === 'stalled' || !run.stopTest);
  if (status !== 'unbounded' && !(isOpen && isSloping(run, point))) return false;
  // The run may itself have gone as far as the probes would.
  const growth = space.maxAbs(point.x) / Math.max(1, space.maxAbs(run.start));
  if (growth > EVIDENCE.growth && run.suggestsDivergence(point.f) && point.violation <= FEASIBILITY_TOLERANCE)
    return true;

  const solver = once(() => LeastViolation.of(run, problem, [space.view(run.start).slice()]));
  const restore = (x: Vector): boolean => {
    if (constraints) return solver()?.restore(x) ?? false;
    if (project) run.proximal.project(x, x);
    return true;
  };
  const x = space.vector();
  space.copy(x, point.x);
  return (
    (point.violation <= FEASIBILITY_TOLERANCE || restore(x)) && fallsWithoutEnd(problem, space, x, restore)
  );
}

/** A logarithm meets the default test far out, or beside a bound. Yet a move by its own size still changes it much. */
function isSloping(run: Run, point: Point): boolean {
  const { space, source, f0 } = run;
  const fall = SUSPICION.slope * Math.abs(f0 - point.f);
  if (point.gMax * space.maxAbs(point.x) > fall || run.suggestsDivergence(point.f)) return true;
  if (!source.bounds) return false;
  const { lower, upper } = intervalsOf(source, space.arena);
  const [start, x, g] = [run.start, point.x, point.g].map((vector) => space.view(vector));
  return x.some((value, j) => {
    const bound = g[j] > 0 ? lower[j] : upper[j];
    const room = Math.abs(value - bound);
    return room < SUSPICION.slope * Math.abs(start[j] - bound) && Math.abs(g[j]) * room > fall;
  });
}
