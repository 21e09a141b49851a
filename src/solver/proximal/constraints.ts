import { AugmentedLagrangian } from '../constrained/augmented-lagrangian';
import { Lagrangian } from '../problem/lagrangian';
import { innerRun } from '../run/inner-run';
import { minimize, type Solver } from '../run/loop';
import type { Run } from '../run/run';

/**
 * A solver that uses the prox, inside an augmented Lagrangian if there are constraints that no `project` stands for.
 * That leaves the penalty as it is, so its zeros stay exact.
 */
export function withinConstraints(run: Run, solverOf: (run: Run) => Solver): Solver {
  const { source, space, judge } = run;
  if (!source.constraints || (source.project && judge)) return solverOf(run);
  const method = { needs: [], solve: (inner: Run) => minimize(inner, solverOf(inner)) };
  return new AugmentedLagrangian(run, new Lagrangian(source, space), {
    handlesBounds: true,
    solve: (problem, tolerance, iterations) => innerRun(run, problem, method, { iterations, tolerance }),
  });
}
