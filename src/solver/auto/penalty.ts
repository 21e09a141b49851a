/** `auto` for a penalty, and for a feasible set that only the objective's `project` gives. */
import type { Problem } from '../../compiler/problem';
import { AugmentedLagrangian } from '../constrained/augmented-lagrangian';
import { INTERIOR } from '../constrained/constants';
import { Lagrangian } from '../problem/lagrangian';
import { minimizeAccurately, type ProximalSolver } from '../proximal/accuracy';
import { ProximalLbfgs } from '../proximal/proximal-lbfgs';
import { innerRun } from '../run/inner-run';
import { minimize } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { RETRY } from './attempts';
import { RoundedKinks } from './rounded-kinks';
import { AUTO_NEEDS, smoothAuto } from './smooth';
import { findStart, fitOf, unknownsToStart } from './start';
import { WorkingSet } from './working-set';

/** A penalty of singular values has no Hessian. Only general constraints with no prox make `auto` need one for it. */
export function needsHessian({ penalty, prox, constraints }: Problem): boolean {
  return !penalty || (constraints !== undefined && !prox);
}

export function usesProx({ source, judge }: Run): boolean {
  const { project, constraints, hasKinkedConstraints } = source;
  return Boolean(judge?.usesProx || (project && (!constraints || hasKinkedConstraints)));
}

export function solveByProx(run: Run, options: CallOptions): End {
  const { project, constraints } = run.source;
  // Beside a `project`, the `prox` keeps to the whole feasible set.
  if (constraints && !project) return minimizeAccurately(run, withMultipliers(run, options));
  return minimizeAccurately(run, withStart(run, options, stageFor(run, options)));
}

export function hasKinkedPenalty({ source, clock }: Run): boolean {
  return clock.exclude(() => source.roundKinks?.()) !== undefined;
}

export function solveRounded(run: Run, options: CallOptions): End {
  const round = run.clock.exclude(() => run.source.roundKinks!()!);
  return minimize(run, withStart(run, options, new RoundedKinks(run, options, round)));
}

function stageFor(run: Run, options: CallOptions): ProximalSolver {
  const { penalty, project } = run.source;
  const weights = project ? undefined : run.clock.exclude(() => penalty?.weights());
  return weights ? new WorkingSet(run, options, weights) : new ProximalLbfgs(run);
}

/** The method of multipliers leaves the penalty as it is, so its zeros stay exact. */
function withMultipliers(run: Run, options: CallOptions): ProximalSolver {
  const method = { needs: [], solve: (inner: Run) => minimize(inner, stageFor(inner, options)) };
  return new AugmentedLagrangian(run, new Lagrangian(run.source, run.space), {
    handlesBounds: true,
    solve: (problem, tolerance, iterations) => innerRun(run, problem, method, { iterations, tolerance }),
  });
}

/** Lets a stage begin at a start that is found for it, and off the bounds if f is not defined there. */
function withStart(run: Run, options: CallOptions, stage: ProximalSolver): ProximalSolver {
  const evaluate = stage.start!.bind(stage);
  const start = (): void => {
    if (run.source.penalty && unknownsToStart(run).length > 0) searchForStart(run, options);
    evaluate();
    if (run.current.isFinite || !run.box) return;
    run.box.pushInside(run.start, INTERIOR.push);
    evaluate();
  };
  return Object.assign(stage, { start });
}

/** A fit starts from its solution without the penalty, which the search for a start can find. */
function searchForStart(run: Run, options: CallOptions): void {
  const solve = (inner: Run): End =>
    fitOf(inner) ? minimize(inner, smoothAuto(inner, options)) : { status: 'skipped' };
  const smooth = run.clock.exclude(run.imports.smooth);
  const { f, x } = innerRun(run, smooth, { needs: AUTO_NEEDS, solve }, { iterations: RETRY.iterations });
  if (Number.isFinite(f)) run.space.view(run.start).set(x);
  else findStart(run, undefined);
}
