/** The solvers of library/native.nadir, but for `auto`. */
import type { MethodCall } from '../../language/algorithm';
import { InteriorSolver } from '../constrained/interior-solver';
import { Descent, type Direction } from '../descent/descent';
import { HessianModel } from '../descent/hessian-model';
import { limitedMemory } from '../descent/lbfgsb';
import { NewtonCg } from '../descent/newton-cg';
import { TrustNewton } from '../descent/trust-newton';
import { FIT } from '../fit/constants';
import { Jacobian } from '../fit/jacobian';
import { LevenbergMarquardt } from '../fit/levenberg-marquardt';
import { gaussNewton } from '../problem/gauss-newton';
import { type Capability, needsOf } from '../problem/pairing';
import { minimize } from '../run/loop';
import { type CallOptions, searchOf } from '../run/programs';
import type { Method, Run } from '../run/run';
import type { End } from '../run/types';
import { inNaturalUnits } from '../units/natural-units';

type NativeCall = CallOptions & Pick<MethodCall, 'arguments'>;

interface NativeSolver extends Pick<Method, 'needs' | 'reasons'> {
  readonly handlesConstraints?: true;
  solve(run: Run, call: NativeCall): End;
}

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
      if (!model) return { status: 'skipped', message: 'The Hessian is too large to factor. Try newton_cg.' };
      const direction = new TrustNewton(run, model, false);
      return descend(run, call, direction, direction.name);
    },
  },
  interior_point: {
    needs: ['gradient', 'hessian'],
    handlesConstraints: true,
    solve: (run) => inNaturalUnits(run, (inner) => minimize(inner, new InteriorSolver(inner))),
  },
  levenberg_marquardt: {
    needs: ['gradient', 'jacobian'],
    reasons: { jacobian: 'The objective is not a sum of squares.' },
    solve(run, call) {
      const { problem, space } = run;
      const squares = problem.structure!.squares()!;
      if (space.n <= FIT.maxDense && Jacobian.fits(squares, space.n))
        return minimize(run, new LevenbergMarquardt(run, squares, false));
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
};

function descend(run: Run, options: CallOptions, direction: Direction, strategy?: string): End {
  const descent = new Descent(run, options);
  return minimize(run, { strategy, step: () => descent.step(direction) });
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
