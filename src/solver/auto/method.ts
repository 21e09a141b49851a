import type { Problem } from '../../compiler/problem';
import { withSearchNeeds } from '../methods/native';
import { minimize } from '../run/loop';
import { type CallOptions, searchOf } from '../run/programs';
import type { Method, Run } from '../run/run';
import type { End } from '../run/types';
import { inNaturalUnits } from '../units/natural-units';
import { constrainedAuto } from './constrained';
import { equationsAuto } from './equations';
import { outsideAuto } from './outside';
import { hasKinkedPenalty, needsHessian, solveByProx, solveRounded, usesProx } from './penalty';
import { hasSmoothEquivalent, solveSmoothEquivalent, watchForKinks } from './smooth-equivalent';
import { AUTO_NEEDS, smoothAuto } from './smooth';
import { fitOf, unknownsToStart } from './start';

interface ProblemKind {
  when(run: Run): boolean;
  solve(run: Run, options: CallOptions): End;
}

// Levenberg–Marquardt and the search for a start find their own scales, so they begin in the user's units.
const isFit = (run: Run): boolean => fitOf(run) !== undefined;
const lacksStart = (run: Run): boolean => unknownsToStart(run).length > 0;

/** The first row that applies takes the run. */
const KINDS: readonly ProblemKind[] = [
  {
    when: hasSmoothEquivalent,
    solve: (run, options) => solveSmoothEquivalent(run, (inner) => solveAuto(inner, options, KINDS.slice(1))),
  },
  {
    when: ({ source }) => Boolean(source.outside),
    solve: (run, options) => minimize(run, outsideAuto(run, options)),
  },
  {
    when: ({ source }) => Boolean(source.equations),
    solve: (run, options) => minimize(run, equationsAuto(run, options)),
  },
  {
    when: usesProx,
    solve: (run, options) => inNaturalUnits(run, (inner) => solveByProx(inner, options), lacksStart(run)),
  },
  {
    when: ({ source }) => Boolean(source.constraints),
    solve: (run, options) =>
      inNaturalUnits(
        run,
        (inner) => minimize(inner, constrainedAuto(inner, options)),
        isFit(run) && lacksStart(run),
      ),
  },
  { when: hasKinkedPenalty, solve: solveRounded },
  {
    when: () => true,
    solve: (run, options) =>
      inNaturalUnits(
        run,
        (inner) => minimize(inner, smoothAuto(inner, options)),
        isFit(run) || lacksStart(run),
      ),
  },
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
