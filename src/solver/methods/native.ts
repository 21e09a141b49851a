/** The solvers of library/native.nadir, but for `auto`. */
import type { MethodCall } from '../../language/algorithm';
import { hasConflict } from '../claims';
import { InteriorSolver } from '../constrained/interior-solver';
import { Descent, type Direction } from '../descent/descent';
import { HessianModel } from '../descent/hessian-model';
import { limitedMemory } from '../descent/lbfgsb';
import { NewtonCg } from '../descent/newton-cg';
import { TrustNewton } from '../descent/trust-newton';
import { RootSearch } from '../equations/search';
import { isDense, LevenbergMarquardt } from '../fit/levenberg-marquardt';
import { gaussNewton } from '../problem/gauss-newton';
import { type Capability, needsOf } from '../problem/pairing';
import { withinConstraints } from '../proximal/constraints';
import { ProximalLbfgs } from '../proximal/proximal-lbfgs';
import { WorkingSet } from '../proximal/working-set';
import { innerRun, type Minimizer } from '../run/inner-run';
import { minimize } from '../run/loop';
import { type CallOptions, searchOf } from '../run/programs';
import type { Method, Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { inNaturalUnits } from '../units/natural-units';

type NativeCall = CallOptions & Pick<MethodCall, 'arguments'>;

interface NativeSolver extends Pick<Method, 'needs' | 'reasons'> {
  readonly handlesConstraints?: true;
  solve(run: Run, call: NativeCall): End;
}

const FOR_EQUATIONS = {
  needs: ['gradient', 'jacobian'],
  reasons: { jacobian: 'The problem has no equations.' },
  handlesConstraints: true,
} as const;

const SOLVERS: Record<string, NativeSolver> = {
  lbfgsb: {
    needs: ['gradient'],
    solve: (run, call) => descend(run, call, limitedMemory(run, call.arguments.m)),
  },
  newton_cg: {
    needs: ['gradient', 'hessian'],
    solve(run, call) {
      const direction = new NewtonCg(run, call.arguments.preconditioned ? HessianModel.of(run) : undefined);
      return descend(run, call, direction, direction.name);
    },
  },
  trust_newton: {
    needs: ['gradient', 'hessian'],
    solve(run, call) {
      const model = HessianModel.of(run, run.problem, true);
      if (!model) return skipped('The Hessian is too large to factor. Try newton_cg.');
      const direction = new TrustNewton(run, model, false);
      return descend(run, call, direction, direction.name);
    },
  },
  interior_point: {
    needs: ['gradient', 'hessian'],
    handlesConstraints: true,
    solve: (run) => inNaturalUnits(run, (inner) => minimize(inner, new InteriorSolver(inner, hasConflict))),
  },
  levenberg_marquardt: {
    needs: ['gradient', 'jacobian'],
    reasons: { jacobian: 'The objective is not a sum of squares.' },
    solve(run, call) {
      const { problem, space } = run;
      const squares = problem.structure!.squares()!;
      if (isDense(run, squares)) return minimize(run, new LevenbergMarquardt(run, squares, false));
      const curvature = gaussNewton(problem, squares, space);
      const model = HessianModel.of(run, curvature);
      const direction = model?.isExact
        ? new TrustNewton(run, model, false)
        : new NewtonCg(run, model, curvature);
      return descend(
        run,
        call,
        direction,
        direction.name.replace('Newton', 'Gauss–Newton').replace('Hessian', 'JᵀJ'),
      );
    },
  },
  root_newton: {
    ...FOR_EQUATIONS,
    solve(run) {
      const { equations, constraints, n } = run.source;
      if (!equations) return skipped(FOR_EQUATIONS.reasons.jacobian);
      if (equations.count !== n || constraints)
        return skipped('It needs as many equations as unknowns, with at most bounds. Try least_norm.');
      const search = new RootSearch(run);
      return minimize(run, search.solver(search.newton));
    },
  },
  least_norm: {
    ...FOR_EQUATIONS,
    solve(run) {
      if (!run.source.equations) return skipped(FOR_EQUATIONS.reasons.jacobian);
      const search = new RootSearch(run);
      return minimize(run, search.solver(search.leastNorm));
    },
  },
  proximal_lbfgs: {
    needs: ['gradient', 'prox'],
    handlesConstraints: true,
    solve: (run) =>
      minimize(
        run,
        withinConstraints(run, (inner) => new ProximalLbfgs(inner)),
      ),
  },
  working_set: {
    needs: ['gradient', 'hessian'],
    handlesConstraints: true,
    solve(run, call) {
      if (!WorkingSet.weightsOf(run))
        return skipped('It needs a penalty that is a weighted 1-norm, and no project. Try proximal_lbfgs.');
      return minimize(
        run,
        withinConstraints(run, (inner) => new WorkingSet(inner, innerNewton(inner, call))),
      );
    },
  },
};

function skipped(message: string): End {
  return { status: 'skipped', message };
}

function descend(run: Run, options: CallOptions, direction: Direction, strategy?: string): End {
  const descent = new Descent(run, options);
  return minimize(run, { strategy, step: () => descent.step(direction) });
}

function innerNewton(outer: Run, options: CallOptions): Minimizer {
  return (problem, iterations, isGoodEnough) => {
    const solve = (run: Run): End => {
      const model = HessianModel.of(run);
      const direction = model?.isExact ? new TrustNewton(run, model, false) : new NewtonCg(run, model);
      const descent = new Descent(run, options);
      return minimize(run, {
        test: () => (isGoodEnough(run) ? CONVERGED : undefined),
        step: () => descent.step(direction),
      });
    };
    return innerRun(outer, problem, { needs: ['gradient', 'hessian'], solve }, { iterations });
  };
}

/** Adds what the line search of a native solver needs. */
export function withSearchNeeds(needs: readonly Capability[], options: CallOptions): Capability[] {
  const search = searchOf(options);
  return [...needs, ...(search ? needsOf(search.algorithm) : [])];
}

export function nativeMethod(name: string, call: NativeCall): Method {
  const { needs, reasons, handlesConstraints = false, solve } = SOLVERS[name];
  return {
    name,
    needs: withSearchNeeds(needs, call),
    reasons,
    unlinked: searchOf(call)?.algorithm.unlinked,
    handlesBounds: true,
    handlesConstraints,
    solve: (run) => solve(run, call),
  };
}
