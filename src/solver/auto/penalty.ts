/** `auto` for a penalty, and for a feasible set that only the objective's `project` gives. */
import type { Problem } from '../../compiler/problem';
import { ProximalConvergence } from '../proximal/convergence';
import { withinConstraints } from '../proximal/constraints';
import { ProximalLbfgs } from '../proximal/proximal-lbfgs';
import { WorkingSet } from '../proximal/working-set';
import { innerRun } from '../run/inner-run';
import { minimize, type Solver } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import { type Check, Stages } from '../run/stages';
import { evaluateStart } from '../run/start';
import type { End } from '../run/types';
import { ATTEMPT_ITERATIONS } from './attempts';
import { roundingOfF } from './convergence';
import { RoundedKinks } from './rounded-kinks';
import { AUTO_NEEDS, innerAuto, smoothAuto } from './smooth';
import { findStart, fitOf, unknownsToStart } from './start';

/** A penalty of singular values has no Hessian. Only general constraints with no prox make `auto` need one for it. */
export function needsHessian({ penalty, prox, constraints }: Problem): boolean {
  return !penalty || (constraints !== undefined && !prox);
}

export function usesProx({ source, judge }: Run): boolean {
  const { project, constraints, hasKinkedConstraints } = source;
  return Boolean(judge?.usesProx || (project && (!constraints || hasKinkedConstraints)));
}

export function proximalAuto(run: Run, options: CallOptions): Solver {
  const solver = withinConstraints(run, (inner) =>
    WorkingSet.weightsOf(inner)
      ? new WorkingSet(inner, (...task) => innerAuto(inner, options, ...task))
      : new ProximalLbfgs(inner),
  );
  const convergence = run.mayTestItself ? new ProximalConvergence(run, solver.multipliers) : undefined;
  return new Stages(run, {
    start: () => (solver.multipliers ? solver.start!() : start(run, options, solver)),
    test: convergence && (() => convergence.test()),
    stages: [{ name: 'working_set or proximal_lbfgs', solver: () => solver }],
    checks: [convergence, convergence && solver instanceof WorkingSet ? saddleCheck(run, solver) : undefined],
    reset: () => convergence?.reset(),
  });
}

export function hasKinkedPenalty({ source, clock }: Run): boolean {
  return clock.exclude(() => source.roundKinks?.()) !== undefined;
}

export function roundedAuto(run: Run, options: CallOptions): Solver {
  const solver = new RoundedKinks(
    run,
    options,
    run.clock.exclude(() => run.source.roundKinks!()!),
  );
  return new Stages(run, {
    start: () => start(run, options, solver),
    test: solver.test,
    stages: [{ name: 'rounded kinks', solver: () => solver }],
  });
}

function saddleCheck(run: Run, solver: WorkingSet): Check {
  return {
    when: ({ status }) => status === 'converged' && !run.interruption && run.iterationsLeft > 0,
    apply: (end) => (solver.leaveSaddle(roundingOfF(run, run.f)) === 'moved' ? 'moved' : end),
  };
}

/** Lets the solver begin at a start that is found for it, and off the bounds if f is not defined there. */
function start(run: Run, options: CallOptions, solver: Solver): void {
  if (run.source.penalty && unknownsToStart(run).length > 0) searchForStart(run, options);
  evaluateStart(run, (point) => {
    solver.start!();
    return point.isFinite;
  });
}

/** A fit starts from its solution without the penalty, which the search for a start can find. */
function searchForStart(run: Run, options: CallOptions): void {
  const solve = (inner: Run): End =>
    fitOf(inner) ? minimize(inner, smoothAuto(inner, options)) : { status: 'skipped' };
  const smooth = run.clock.exclude(run.imports.smooth);
  const { f, x } = innerRun(run, smooth, { needs: AUTO_NEEDS, solve }, { iterations: ATTEMPT_ITERATIONS });
  if (Number.isFinite(f)) run.space.view(run.start).set(x);
  else findStart(run, undefined);
}
