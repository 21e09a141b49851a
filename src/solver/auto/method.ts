import type { Problem } from '../../compiler/problem';
import { withSearchNeeds } from '../methods/native';
import { minimize, type Solver } from '../run/loop';
import { type CallOptions, searchOf } from '../run/programs';
import type { Method, Run } from '../run/run';
import type { End } from '../run/types';
import { withBalancedEquations } from '../units/equations';
import { inNaturalUnits } from '../units/natural-units';
import { constrainedAuto } from './constrained';
import { equationsAuto } from './equations';
import { outsideAuto } from './outside';
import { hasKinkedPenalty, needsHessian, proximalAuto, roundedAuto, usesProx } from './penalty';
import { hasSmoothEquivalent, solveSmoothEquivalent, watchForKinks } from './smooth-equivalent';
import { AUTO_NEEDS, smoothAuto } from './smooth';
import { fitOf, unknownsToStart } from './start';
import { solveForTrueValues } from './true-values';

interface ProblemKind {
  when(run: Run): boolean;
  solve(run: Run, options: CallOptions): End;
}

type SolverOf = (run: Run, options: CallOptions) => Solver;

function asWritten(solverOf: SolverOf): ProblemKind['solve'] {
  return (run, options) => minimize(run, solverOf(run, options));
}

/** Levenberg–Marquardt and the search for a start find their own scales, so with them it `beginsAsWritten`. */
function scaled(solverOf: SolverOf, beginsAsWritten: (run: Run) => boolean): ProblemKind['solve'] {
  return (run, options) =>
    inNaturalUnits(run, (inner) => minimize(inner, solverOf(inner, options)), beginsAsWritten(run));
}

const isFit = (run: Run): boolean => fitOf(run) !== undefined;
const lacksStart = (run: Run): boolean => unknownsToStart(run).length > 0;

/** The first row that applies takes the run. */
const KINDS: readonly ProblemKind[] = [
  {
    when: ({ source }) => Boolean(source.withExactColumns),
    solve: (run, options) => solveForTrueValues(run, (inner) => solveAuto(inner, options, KINDS.slice(1))),
  },
  {
    when: hasSmoothEquivalent,
    solve: (run, options) => solveSmoothEquivalent(run, (inner) => solveAuto(inner, options, KINDS.slice(2))),
  },
  { when: ({ source }) => Boolean(source.outside), solve: asWritten(outsideAuto) },
  {
    when: ({ source }) => Boolean(source.equations),
    solve: (run, options) =>
      withBalancedEquations(run, (inner) => minimize(inner, equationsAuto(inner, options))),
  },
  { when: usesProx, solve: scaled(proximalAuto, lacksStart) },
  {
    when: ({ source }) => Boolean(source.constraints),
    solve: scaled(constrainedAuto, (run) => isFit(run) && lacksStart(run)),
  },
  { when: hasKinkedPenalty, solve: asWritten(roundedAuto) },
  { when: () => true, solve: scaled(smoothAuto, (run) => isFit(run) || lacksStart(run)) },
];

export function solveAuto(run: Run, options: CallOptions, kinds = KINDS): End {
  watchForKinks(run);
  return kinds.find(({ when }) => when(run))!.solve(run, options);
}

export function autoMethod(options: CallOptions, problem: Problem): Method {
  return {
    name: 'auto',
    needs: withSearchNeeds(needsHessian(problem) && !problem.outside ? AUTO_NEEDS : ['gradient'], options),
    unlinked: searchOf(options)!.algorithm.unlinked,
    handlesBounds: true,
    handlesConstraints: true,
    solve: (run) => solveAuto(run, options),
  };
}
