import type { Problem } from '../../compiler/problem';
import { withSearchNeeds } from '../methods/native';
import { minimize } from '../run/loop';
import { type CallOptions, searchOf } from '../run/programs';
import type { Method } from '../run/run';
import { Auto } from './auto';
import { ConstrainedAuto } from './constrained';
import { EquationsAuto } from './equations';
import { outsideAuto } from './outside';
import { needsHessian, solvePenalized } from './penalty';
import { AUTO_NEEDS } from './policy';

export function autoMethod(options: CallOptions, problem: Problem): Method {
  return {
    name: 'auto',
    needs: withSearchNeeds(needsHessian(problem) && !problem.outside ? AUTO_NEEDS : ['gradient'], options),
    unlinked: searchOf(options)!.algorithm.unlinked,
    handlesBounds: true,
    handlesConstraints: true,
    solve(run) {
      if (run.source.outside) return minimize(run, outsideAuto(run, options));
      if (run.problem.equations) return minimize(run, new EquationsAuto(run, options));
      const { constraints } = run.problem;
      return (
        solvePenalized(run, options) ??
        minimize(run, constraints ? new ConstrainedAuto(run, constraints, options) : new Auto(run, options))
      );
    },
  };
}
